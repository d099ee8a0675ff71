// m_shared as the equations read: the oracle for the tuned program's tests.
data {
  int<lower=2> K;                             // consequences
  int<lower=1> D;                             // features
  int<lower=1> R;                             // items
  array[R] vector[D] w;
  int<lower=1> M;                             // presentations
  int<lower=2> L;                             // slots in all menus together
  array[L] int<lower=1, upper=R> item;        // the menus, end to end
  array[M + 1] int<lower=1> start;            // where each menu begins
  array[M] int<lower=1> y;                    // the chosen slot within each menu
  int<lower=1> U;                             // problems
  array[M] int<lower=1, upper=U> problem;
  real alpha_mu;
  real<lower=0> alpha_sigma;
  real<lower=0> beta_sd;
  real<lower=0> delta_concentration;
}
parameters {
  real<lower=0> alpha;
  real<lower=0, upper=1> rho;
  simplex[K - 1] delta;
  matrix[K, D] beta;
  matrix[U, R] effect;                        // those of items not on offer keep their prior
}
model {
  vector[K] upsilon = cumulative_sum(append_row(0, delta));
  real tau = sqrt(rho * square(pi()) / 6);
  vector[L] felt;
  alpha ~ lognormal(alpha_mu, alpha_sigma);
  rho ~ beta(1, 2);
  delta ~ dirichlet(rep_vector(delta_concentration, K - 1));
  to_vector(beta) ~ normal(0, beta_sd);
  to_vector(effect) ~ std_normal();
  for (m in 1:M) {
    for (l in start[m]:(start[m + 1] - 1)) {
      real eta = dot_product(softmax(beta * w[item[l]]), upsilon);
      felt[l] = alpha * eta + tau * effect[problem[m], item[l]];
    }
    y[m] ~ categorical_logit(felt[start[m]:(start[m + 1] - 1)] / sqrt(1 - rho));
  }
}
