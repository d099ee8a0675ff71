// m_menu: m_shared, with log(alpha) linear in covariates of the menu.
// An offer is one item within one problem.
functions {
  #include shared/functions.stan
  #include shared/repeats.stan
}
data {
  int<lower=2> K;                   // consequences
  int<lower=1> R;                   // items
  int<lower=1> P;                   // principal axes of the features
  matrix[R, P] scores;              // the features on those axes, times beta's prior sd
  matrix[K - 1, K] contrasts;       // orthonormal rows that sum to zero
  int<lower=1> U;                   // problems
  int<lower=2> W;                   // size of the largest
  int<lower=2> L;                   // offers
  array[L] int<lower=1, upper=R> item;
  array[U * W] int<lower=1, upper=L + 1> slots;
  vector<lower=0>[U] shown;         // presentations of each problem
  vector<lower=0>[L] picked;        // choices of each offer
  int<lower=1> C;                   // covariates
  matrix[U, C] x;                   // centred over the problems
  array[L] int<lower=1, upper=U> problem;
  real alpha_mu;                    // the prior on log(alpha)
  real<lower=0> alpha_sigma;
  real<lower=0> delta_concentration;
}
parameters {
  real<lower=0> alpha;              // sensitivity at the average menu
  vector[C] gamma;                  // change in log(alpha) per unit of each covariate
  real<lower=0, upper=1> rho;       // the share of the noise that repeats
  simplex[K - 1] delta;
  matrix[P, K - 1] z;
  vector[L] effect;
}
transformed parameters {
  vector[K] upsilon = utilities(delta);
  vector[R] eta = expected_utilities(scores, z * utility_axes(upsilon, contrasts), upsilon);
}
model {
  vector[U] sensitivity = alpha * exp(x * gamma);
  alpha ~ lognormal(alpha_mu, alpha_sigma);
  gamma ~ normal(0, 0.5);
  rho ~ beta(1, 2);
  if (delta_concentration != 1) delta ~ dirichlet(rep_vector(delta_concentration, K - 1));
  to_vector(z) ~ std_normal();
  effect ~ std_normal();
  target += choices_log_prob(with_shared_noise(sensitivity[problem] .* eta[item], effect, rho),
                             picked, shown, slots);
}
