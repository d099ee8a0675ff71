// Expected utility, with lapses and noise scaled to each menu, where a chance may be given in words.
// A branch's chance is its weight, as a share of its gamble's. A phrase has one weight everywhere.
data {
  int<lower=1> M, W, B, P;          // menus; slots in each; branches in each slot; phrases
  vector[M * W * B] amount;         // menus vary fastest, then slots; 0 where there is none
  vector[M * W * B] stated;         // the chance in numbers; 1 for a phrase; 0 for no branch
  array[M * W * B] int<lower=1, upper=P + 1> phrase;  // P + 1 where there is none
  array[M] int<lower=1> worst, best;  // the branches with each menu's extreme amounts
  matrix[M, W] filled, taken;       // 1 or 0
  vector[M] times;
  real alpha_mu;                    // the prior on log(alpha)
  real<lower=0> alpha_sigma, meaning_sd;
}
transformed data {
  vector[M * W * B] gain, loss, log_size;
  for (b in 1:(M * W * B)) {
    gain[b] = amount[b] > 0;
    loss[b] = amount[b] < 0;
    log_size[b] = amount[b] == 0 ? 0 : log(abs(amount[b]));
  }
}
parameters {
  real<lower=0> alpha, curvature, loss_aversion;
  real<lower=0, upper=1> lapse;
  vector[P] meaning;                // the log of each phrase's weight
}
model {
  vector[M * W * B] utility = (gain - loss_aversion * loss) .* exp(curvature * log_size);
  vector[M * W * B] weight = stated .* append_row(exp(meaning), 1)[phrase];
  vector[M * W] total = to_matrix(weight, M * W, B) * rep_vector(1, B) + 1e-100;
  matrix[M, W] eta = to_matrix(to_matrix(weight .* utility, M * W, B) * rep_vector(1, B) ./ total, M, W);
  matrix[M, W] lead = filled .* (eta - rep_matrix((taken .* eta) * rep_vector(1, W), W));
  vector[M] keenness = alpha ./ (utility[best] - utility[worst]);
  vector[M] against = (filled .* exp(rep_matrix(keenness, W) .* lead)) * rep_vector(1, W);

  alpha ~ lognormal(alpha_mu, alpha_sigma);
  curvature ~ lognormal(0, 0.5);
  loss_aversion ~ lognormal(0, 0.75);
  target += normal_lpdf(logit(lapse) | -2.5, 1.5) - log(lapse * (1 - lapse));
  meaning ~ normal(0, meaning_sd);
  target += dot_product(times, log(lapse ./ (filled * rep_vector(1, W)) + (1 - lapse) ./ against));
}
