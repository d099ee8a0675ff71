// m_2: m_1 with one sensitivity for uncertain items and another for lotteries.
functions {
  #include shared/functions.stan
}
data {
  int<lower=2> K;                   // consequences
  int<lower=1> R;                   // uncertain items
  int<lower=1> P;                   // principal axes of their features
  matrix[R, P] scores;              // the features on those axes, times beta's prior sd
  matrix[K - 1, K] contrasts;       // orthonormal rows that sum to zero
  int<lower=1> S;                   // lotteries
  matrix<lower=0, upper=1>[S, K] lotteries;
  int<lower=1> U;                   // distinct menus, each of one kind
  int<lower=2> W;                   // size of the largest
  array[U * W] int<lower=1, upper=R + S + 1> slots;
  vector<lower=0>[U] shown;         // presentations of each menu
  vector<lower=0>[R + S] picked;    // choices of each item
  real alpha_mu;                    // the prior on each log(alpha)
  real<lower=0> alpha_sigma;
  real<lower=0> delta_concentration;
}
parameters {
  real<lower=0> alpha_uncertain;
  real<lower=0> alpha_risky;
  simplex[K - 1] delta;
  matrix[P, K - 1] z;
}
transformed parameters {
  real ratio = alpha_risky / alpha_uncertain;
  vector[K] upsilon = utilities(delta);
  matrix[P, K] weights = z * utility_axes(upsilon, contrasts);
  vector[R + S] eta = append_row(expected_utilities(scores, weights, upsilon),
                                 lotteries * upsilon);
}
model {
  alpha_uncertain ~ lognormal(alpha_mu, alpha_sigma);
  alpha_risky ~ lognormal(alpha_mu, alpha_sigma);
  if (delta_concentration != 1) delta ~ dirichlet(rep_vector(delta_concentration, K - 1));
  to_vector(z) ~ std_normal();
  vector[R + S] value = append_row(alpha_uncertain * head(eta, R), alpha_risky * tail(eta, S));
  target += choices_log_prob(value, picked, shown, slots);
}
