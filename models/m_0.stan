// m_0: choices among items whose probabilities the agent must judge from features.
functions {
  #include shared/functions.stan
}
data {
  int<lower=2> K;                   // consequences
  int<lower=1> R;                   // items
  int<lower=1> P;                   // principal axes of the features
  matrix[R, P] scores;              // the features on those axes, times beta's prior sd
  matrix[K - 1, K] contrasts;       // orthonormal rows that sum to zero
  int<lower=1> U;                   // distinct menus
  int<lower=2> W;                   // size of the largest
  array[U * W] int<lower=1, upper=R + 1> slots;
  vector<lower=0>[U] shown;         // presentations of each menu
  vector<lower=0>[R] picked;        // choices of each item
  #include shared/long_menus.stan
  real alpha_mu;                    // the prior on log(alpha)
  real<lower=0> alpha_sigma;
  real<lower=0> delta_concentration;
}
parameters {
  real<lower=0> alpha;              // sensitivity
  simplex[K - 1] delta;             // utility steps
  matrix[P, K - 1] z;               // the part of beta that choices can see, in prior sds
}
transformed parameters {
  vector[K] upsilon = utilities(delta);
  matrix[P, K] weights = z * utility_axes(upsilon, contrasts);
  vector[R] eta = expected_utilities(scores, weights, upsilon);
}
model {
  alpha ~ lognormal(alpha_mu, alpha_sigma);
  if (delta_concentration != 1) delta ~ dirichlet(rep_vector(delta_concentration, K - 1));
  to_vector(z) ~ std_normal();
  target += choices_log_prob(alpha * eta, picked, shown, slots);
  if (U_long > 0) target += choices_log_prob(alpha * eta, 0 * picked, shown_long, slots_long);
}
