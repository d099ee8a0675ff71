// m_0, with a share `bend` of the belief scores' variance moved to the features' squares.
data {
  int K, D, R, M;
  matrix[R, D] w, q;                // the features and their squares, times beta's prior sd
  matrix[M, R] offered;             // 1 if the menu holds the item, and else 0
  array[M] int y;                   // the item taken,
  vector[M] times;                  // and how often
  real alpha_mu, alpha_sigma;
}
parameters {
  real<lower=0> alpha;
  real<lower=0, upper=1> bend;      // uniform
  simplex[K - 1] delta;             // uniform
  matrix[D, K] beta, gamma;
}
transformed parameters {
  matrix[R, K] odds = exp(sqrt(1 - bend) * (w * beta) + sqrt(bend) * (q * gamma));
  vector[R] eta = odds * cumulative_sum(append_row(0, delta)) ./ (odds * rep_vector(1, K));
}
model {
  vector[R] value = alpha * (eta - mean(eta));
  alpha ~ lognormal(alpha_mu, alpha_sigma);
  to_vector(beta) ~ std_normal();
  to_vector(gamma) ~ std_normal();
  target += dot_product(times, value[y] - log(offered * exp(value)));
}
