// Maxmin on the paper's urns, with lapses, an effect of the menu's tier on alpha, and noise that
// is shared by the presentations of a problem, and by the offers of an urn.
// An offer is one urn within one problem.
data {
  int<lower=2> K;                   // payoffs above the worst
  int<lower=2> R;                   // urns
  vector[K] amount;                 // in units of the largest
  matrix[R, K] worst, best;         // the extreme distributions within each urn's bounds
  int<lower=1> U;                   // problems
  int<lower=2> L;                   // offers
  array[L] int<lower=1, upper=R> item;
  array[L] int<lower=1, upper=U> problem;
  matrix[U, L] holds;               // 1 where the problem holds the offer
  vector[L] tier, by_chance;        // its problem's mean tier, less 1; and 1 over its size
  vector<lower=0>[L] picked;        // choices of each offer
  real alpha_mu;                    // the prior on log(alpha)
  real<lower=0> alpha_sigma;
}
parameters {
  real<lower=0> alpha;              // against all of the noise, on a menu of the middle tier
  real<lower=0> curvature;
  real<lower=0, upper=1> pessimism, lapse;
  real per_tier;                    // change in log(alpha)
  simplex[3] shares;                // of the noise's variance: fresh, the offer's, the urn's
  vector[L] of_offer;
  vector[R] of_urn;
}
model {
  vector[K] utility = exp(curvature * log(amount));
  vector[R] eta = pessimism * (worst * utility) + (1 - pessimism) * (best * utility);
  vector[L] shared = sqrt(shares[2]) * of_offer + sqrt(shares[3]) * of_urn[item];
  vector[L] value = alpha * exp(per_tier * tier) .* (eta[item] - mean(eta));
  vector[L] felt = (value + pi() / sqrt(6) * shared) / sqrt(shares[1]);
  vector[L] weight = exp(felt - max(felt)) + 1e-300;
  vector[U] total = holds * weight;

  alpha ~ lognormal(alpha_mu, alpha_sigma);
  curvature ~ lognormal(0, 0.5);
  target += normal_lpdf(logit(pessimism) | 0, 1.5) - log(pessimism * (1 - pessimism));
  target += normal_lpdf(logit(lapse) | -2.5, 1.5) - log(lapse * (1 - lapse));
  per_tier ~ normal(0, 0.5);
  shares ~ dirichlet([2, 1, 1]');
  of_offer ~ std_normal();
  of_urn ~ std_normal();
  target += dot_product(picked, log(lapse * by_chance + (1 - lapse) * weight ./ total[problem]));
}
