// m_anchored: m_1, where the scale of beta is estimated. Stated lotteries fix alpha, and so the
// choices among uncertain items are free to say how strongly beliefs follow the features.
functions {
  #include shared/functions.stan
}
data {
  int<lower=2> K;                   // consequences
  int<lower=1> R;                   // uncertain items
  int<lower=1> P;                   // principal axes of their standardized features
  matrix[R, P] scores;              // the features on those axes, times beta's prior sd
  matrix[K - 1, K] contrasts;       // orthonormal rows that sum to zero
  int<lower=1> S;                   // lotteries
  matrix<lower=0, upper=1>[S, K] lotteries;
  int<lower=1> U;                   // distinct menus
  int<lower=2> W;                   // size of the largest
  array[U * W] int<lower=1, upper=R + S + 1> slots;
  vector<lower=0>[U] shown;         // presentations of each menu
  vector<lower=0>[R + S] picked;    // choices of each item
  real alpha_mu;                    // the prior on log(alpha)
  real<lower=0> alpha_sigma;
  real<lower=0> delta_concentration;
  real scale_mu;                    // the prior on log(scale)
  real<lower=0> scale_sigma;
}
parameters {
  real<lower=0> alpha;
  real<lower=0> scale;              // the standard deviation of beta
  simplex[K - 1] delta;
  matrix[P, K - 1] z;
}
transformed parameters {
  vector[K] upsilon = utilities(delta);
  vector[R + S] eta = append_row(
    expected_utilities(scores, z * (scale * utility_axes(upsilon, contrasts)), upsilon),
    lotteries * upsilon);
}
model {
  alpha ~ lognormal(alpha_mu, alpha_sigma);
  scale ~ lognormal(scale_mu, scale_sigma);
  if (delta_concentration != 1) delta ~ dirichlet(rep_vector(delta_concentration, K - 1));
  to_vector(z) ~ std_normal();
  target += choices_log_prob(alpha * eta, picked, shown, slots);
}
