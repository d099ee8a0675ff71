// m_0 again, for many choices among items with few features. The choices then fix the slopes of
// alpha * eta in the features, as in a conditional logit, and m_0.stan must follow the thin ridge
// on which alpha rises as beta shrinks. Here one parameter, the gain, runs along that ridge.
functions {
  #include shared/functions.stan
}
data {
  int<lower=2> K;
  int<lower=2> R;
  int<lower=1> P;
  matrix[R, P] scores;
  matrix[K - 1, K] contrasts;
  int<lower=1> U;
  int<lower=2> W;
  array[U * W] int<lower=1, upper=R + 1> slots;
  vector<lower=0>[U] shown;
  vector<lower=0>[R] picked;
  #include shared/long_menus.stan
  real alpha_mu;
  real<lower=0> alpha_sigma;
  real<lower=0> delta_concentration;
  // From a conditional logit. They shape the parameters, and leave the posterior as it is.
  vector[P] slopes;
  vector<lower=0>[P] precision;     // of each slope
  vector[R] gauge;                  // the contrast among the items' values that is best known
}
transformed data {
  vector[P] gauged_scores = scores' * gauge;
  vector[P] mean_squares = columns_dot_self(scores)' / R;
}
parameters {
  real<offset=alpha_mu - log(K)> log_gain;
  vector[P] departure;              // of the first column of z from where the slopes put it
  matrix[P, K - 2] across;          // its other columns
  vector[K - 2] unevenness;         // of the utility steps
}
transformed parameters {
  real gain = exp(log_gain);        // the slopes are about gain * along
  vector[P] variance = inv(1 + precision * square(gain));
  vector[P] along = variance .* precision .* slopes * gain + sqrt(variance) .* departure;
  // Uneven steps let across bend eta. The choices limit that bend, so where across is large they
  // hold delta in a narrow neck, which this widens. Any factor from 0.003 to 0.06 does as well.
  vector[P] bend = square(across) * rep_vector(gain, K - 2);
  real neck = inv_sqrt(1 + 0.02 * dot_product(bend, mean_squares) * dot_product(bend, precision));
  vector[K - 1] delta = softmax(append_row(0, neck * unevenness));
  vector[K] upsilon = utilities(delta);
  matrix[P, K] weights = append_col(along, across) * utility_axes(upsilon, contrasts);
  vector[R] eta = expected_utilities(scores, weights, upsilon);
  // However eta bends, alpha makes up for it in the gauge.
  real alpha = gain * abs(dot_product(gauged_scores, along) / dot_product(gauge, eta));
}
model {
  target += normal_lpdf(log(alpha) | alpha_mu, alpha_sigma);
  target += (delta_concentration - 1) * sum(log(delta));
  target += -0.5 * (dot_self(along) + dot_self(to_vector(across)));
  // The Jacobians to along and to delta. Given those, log(alpha) is only log_gain shifted.
  target += 0.5 * sum(log(variance)) + (K - 2) * log(neck) + sum(log(delta));
  target += choices_log_prob(alpha * eta, picked, shown, slots);
  if (U_long > 0) target += choices_log_prob(alpha * eta, 0 * picked, shown_long, slots_long);
}
