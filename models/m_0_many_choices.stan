// m_0 again, for very many choices among items whose features are linearly independent.
// The choices then fix the differences in alpha * eta, and m_0.stan must follow a thin, curved
// ridge. Here those differences are parameters, and the logits are solved from them.
functions {
  #include shared/functions.stan

  // How far to raise the best logit, and lower the worst, for each item to be worth eta.
  // Its exponential x is the positive root of a x^2 + b x - c.
  vector tilt(matrix logits, vector upsilon, vector eta) {
    int K = cols(logits);
    matrix[rows(logits), K - 2] middle = exp(logits[:, 2:(K - 1)]);
    vector[rows(logits)] a = (1 - eta) .* exp(logits[:, K]);
    vector[rows(logits)] b = middle * upsilon[2:(K - 1)] - eta .* (middle * rep_vector(1, K - 2));
    vector[rows(logits)] c = eta .* exp(logits[:, 1]);
    return log(c ./ a) / 2 - asinh(b ./ (2 * sqrt(a .* c)));
  }
}
data {
  int<lower=3> K;
  int<lower=2> R;
  matrix[R, R] scores;
  matrix[R, R] inverse_scores;
  row_vector[K] extremes;           // best against worst: -1, 0, ..., 0, 1
  matrix[K - 2, K] others;          // the remaining contrasts, orthonormal
  matrix[R, R - 1] differences;     // spans the values that sum to zero
  int<lower=1> U;
  int<lower=2> W;
  array[U * W] int<lower=1, upper=R + 1> slots;
  vector<lower=0>[U] shown;
  vector<lower=0>[R] picked;
  #include shared/long_menus.stan
  real alpha_mu;
  real<lower=0> alpha_sigma;
  real<lower=0> delta_concentration;
}
parameters {
  vector[R - 1] free_values;
  simplex[3] reach;                 // of [0, 1]: below the lowest eta, the range of eta, above
  simplex[K - 1] delta;
  matrix[R, K - 2] z;
}
transformed parameters {
  vector[K] upsilon = utilities(delta);
  vector[R] value = differences * free_values;
  real alpha = (max(value) - min(value)) / reach[2];
  vector[R] eta = reach[1] + (value - min(value)) / alpha;
  matrix[R, K] weights = z * others
                         + inverse_scores * tilt(scores * (z * others), upsilon, eta) * extremes;
}
model {
  matrix[R, K] odds = exp(scores * weights);
  vector[R] eta_per_tilt = (odds[:, K] .* (1 - eta) + odds[:, 1] .* eta)
                           ./ (odds * rep_vector(1, K));
  target += lognormal_lpdf(alpha | alpha_mu, alpha_sigma);
  if (delta_concentration != 1) delta ~ dirichlet(rep_vector(delta_concentration, K - 1));
  target += -0.5 * dot_self(to_vector(weights));
  // The Jacobians: from the weights to eta, and from eta and alpha to the parameters.
  target += -sum(log(eta_per_tilt)) + (2 - R) * log(alpha) - log(reach[2]);
  target += choices_log_prob(value, picked, shown, slots);
  if (U_long > 0) target += choices_log_prob(value, 0 * picked, shown_long, slots_long);
}
