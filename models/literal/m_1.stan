// m_1 as the equations read: the oracle for the tuned program's tests.
data {
  int<lower=2> K;                             // consequences
  int<lower=1> D;                             // features
  int<lower=1> R;                             // uncertain items
  array[R] vector[D] w;
  int<lower=1> S;                             // lotteries: items R + 1 to R + S
  array[S] vector[K] lotteries;
  int<lower=1> M;                             // presentations of either kind
  int<lower=2> L;                             // slots in all menus together
  array[L] int<lower=1, upper=R + S> item;    // the menus, end to end
  array[M + 1] int<lower=1> start;            // where each menu begins
  array[M] int<lower=1> y;                    // the chosen slot within each menu
  real alpha_mu;
  real<lower=0> alpha_sigma;
  real<lower=0> beta_sd;
  real<lower=0> delta_concentration;
}
parameters {
  real<lower=0> alpha;
  simplex[K - 1] delta;
  matrix[K, D] beta;
}
transformed parameters {
  vector[K] upsilon = cumulative_sum(append_row(0, delta));
  vector[L] eta;
  for (l in 1:L) {
    if (item[l] <= R) {
      eta[l] = dot_product(softmax(beta * w[item[l]]), upsilon);
    } else {
      eta[l] = dot_product(lotteries[item[l] - R], upsilon);
    }
  }
}
model {
  alpha ~ lognormal(alpha_mu, alpha_sigma);
  delta ~ dirichlet(rep_vector(delta_concentration, K - 1));
  to_vector(beta) ~ normal(0, beta_sd);
  for (m in 1:M) {
    y[m] ~ categorical_logit(alpha * eta[start[m]:(start[m + 1] - 1)]);
  }
}
