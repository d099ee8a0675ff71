// h_m01: several conditions at once, with log(alpha) scattered about a line in their level.
// Each condition keeps its own beliefs and utilities. Smaller ones are padded to a common size.
functions {
  #include shared/functions.stan
}
data {
  int<lower=2> C;                   // conditions
  vector[C] level;                  // temperature, say
  int<lower=2> K;                   // consequences
  int<lower=1> R;                   // uncertain items
  int<lower=1> P;                   // principal axes of their features
  array[C] matrix[R, P] scores;     // the features on those axes, times beta's prior sd
  matrix[K - 1, K] contrasts;       // orthonormal rows that sum to zero
  int<lower=1> S;                   // lotteries, which need never be offered
  array[C] matrix[S, K] lotteries;
  int<lower=1> U;                   // distinct menus
  int<lower=2> W;                   // size of the largest
  array[C, U * W] int<lower=1, upper=R + S + 1> slots;
  array[C] vector[U] shown;         // presentations of each menu
  array[C] vector[R + S] picked;    // choices of each item
  real alpha_mu;                    // the prior on the line's height at the mean level
  real<lower=0> alpha_sigma;
  real<lower=0> delta_concentration;
  real<lower=0> slope_scale;
  real<lower=0> scatter_scale;
}
parameters {
  real<offset=alpha_mu, multiplier=alpha_sigma> height;
  real<multiplier=slope_scale> slope;
  real<lower=0> scatter;            // the standard deviation about the line
  vector[C] departure;              // from the line, in units of scatter
  array[C] simplex[K - 1] delta;
  array[C] matrix[P, K - 1] z;
}
transformed parameters {
  vector[C] alpha = exp(height + slope * (level - mean(level)) + scatter * departure);
  array[C] vector[R + S] eta;
  for (c in 1:C) {
    vector[K] upsilon = utilities(delta[c]);
    matrix[P, K] weights = z[c] * utility_axes(upsilon, contrasts);
    eta[c] = append_row(expected_utilities(scores[c], weights, upsilon), lotteries[c] * upsilon);
  }
}
model {
  height ~ normal(alpha_mu, alpha_sigma);
  slope ~ normal(0, slope_scale);
  scatter ~ normal(0, scatter_scale);
  departure ~ std_normal();
  for (c in 1:C) {
    if (delta_concentration != 1) delta[c] ~ dirichlet(rep_vector(delta_concentration, K - 1));
    to_vector(z[c]) ~ std_normal();
    target += choices_log_prob(alpha[c] * eta[c], picked[c], shown[c], slots[c]);
  }
}
