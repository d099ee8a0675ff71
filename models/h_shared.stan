// h_shared: h_m01 with the shared noise of m_shared, whose share rho has a line of its own.
// Items, problems and offers are numbered through all the conditions.
functions {
  #include shared/functions.stan
}
data {
  int<lower=2> C;                   // conditions
  vector[C] level;                  // temperature, say
  int<lower=2> K;                   // consequences
  int<lower=1> R;                   // items in a condition
  int<lower=1> P;                   // principal axes of their features
  array[C] matrix[R, P] scores;     // the features on those axes, times beta's prior sd
  matrix[K - 1, K] contrasts;       // orthonormal rows that sum to zero
  int<lower=1> U;                   // problems
  int<lower=2> W;                   // size of the largest
  int<lower=2> L;                   // offers: one item within one problem
  array[L] int<lower=1, upper=C> condition;
  array[L] int<lower=1, upper=C * R> item;
  array[U * W] int<lower=1, upper=L + 1> slots;
  vector<lower=0>[U] shown;         // presentations of each problem
  vector<lower=0>[L] picked;        // choices of each offer
  real alpha_mu;                    // the prior on the line's height at the mean level
  real<lower=0> alpha_sigma;
  real<lower=0> delta_concentration;
  real<lower=0> slope_scale;
  real<lower=0> scatter_scale;
  real<lower=0> rho_slope_scale;
}
parameters {
  real<offset=alpha_mu, multiplier=alpha_sigma> height;
  real<multiplier=slope_scale> slope;
  real<lower=0> scatter;            // the standard deviation about the line
  vector[C] departure;              // from the line, in units of scatter
  real<lower=0, upper=1> rho_middle;            // at the mean level
  real<multiplier=rho_slope_scale> rho_slope;   // of logit(rho)
  array[C] simplex[K - 1] delta;
  array[C] matrix[P, K - 1] z;
  vector[L] effect;
}
transformed parameters {
  vector[C] alpha = exp(height + slope * (level - mean(level)) + scatter * departure);
  vector[C] rho = inv_logit(logit(rho_middle) + rho_slope * (level - mean(level)));
  array[C] vector[R] eta;
  for (c in 1:C) {
    vector[K] upsilon = utilities(delta[c]);
    eta[c] = expected_utilities(scores[c], z[c] * utility_axes(upsilon, contrasts), upsilon);
  }
}
model {
  vector[C] fresh = sqrt(1 - rho);  // values are in units of the noise that is left
  vector[C] repeating = pi() * sqrt(rho / 6) ./ fresh;
  vector[C * R] value;
  for (c in 1:C) {
    value[((c - 1) * R + 1):(c * R)] = alpha[c] / fresh[c] * eta[c];
    if (delta_concentration != 1) delta[c] ~ dirichlet(rep_vector(delta_concentration, K - 1));
    to_vector(z[c]) ~ std_normal();
  }
  height ~ normal(alpha_mu, alpha_sigma);
  slope ~ normal(0, slope_scale);
  scatter ~ normal(0, scatter_scale);
  departure ~ std_normal();
  rho_middle ~ beta(1, 2);
  rho_slope ~ normal(0, rho_slope_scale);
  effect ~ std_normal();
  target += choices_log_prob(value[item] + repeating[condition] .* effect, picked, shown, slots);
}
