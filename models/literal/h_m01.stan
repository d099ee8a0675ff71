// h_m01 as the equations read, for conditions of uncertain choices alone: the oracle for the
// tuned program's tests.
data {
  int<lower=2> C;                             // conditions
  vector[C] level;
  int<lower=2> K;                             // consequences
  int<lower=1> D;                             // features
  int<lower=1> M;                             // presentations in all conditions together
  array[M] int<lower=1, upper=C> condition;
  int<lower=2> L;                             // slots in all menus together
  array[L] vector[D] w;                       // the features of the item in each slot
  array[M + 1] int<lower=1> start;            // where each menu begins
  array[M] int<lower=1> y;                    // the chosen slot within each menu
  real alpha_mu;
  real<lower=0> alpha_sigma;
  real<lower=0> beta_sd;
  real<lower=0> delta_concentration;
  real<lower=0> slope_scale;
  real<lower=0> scatter_scale;
}
parameters {
  real height;
  real slope;
  real<lower=0> scatter;
  vector<lower=0>[C] alpha;
  array[C] simplex[K - 1] delta;
  array[C] matrix[K, D] beta;
}
model {
  height ~ normal(alpha_mu, alpha_sigma);
  slope ~ normal(0, slope_scale);
  scatter ~ normal(0, scatter_scale);
  alpha ~ lognormal(height + slope * (level - mean(level)), scatter);
  for (c in 1:C) {
    delta[c] ~ dirichlet(rep_vector(delta_concentration, K - 1));
    to_vector(beta[c]) ~ normal(0, beta_sd);
  }
  for (m in 1:M) {
    int c = condition[m];
    vector[K] upsilon = cumulative_sum(append_row(0, delta[c]));
    vector[start[m + 1] - start[m]] eta;
    for (j in 1:rows(eta)) {
      eta[j] = dot_product(softmax(beta[c] * w[start[m] + j - 1]), upsilon);
    }
    y[m] ~ categorical_logit(alpha[c] * eta);
  }
}
