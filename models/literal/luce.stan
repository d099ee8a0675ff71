// The Luce model as the equations read: the oracle for the tuned program's tests.
data {
  int<lower=2> R;                             // items
  int<lower=1> M;                             // presentations
  int<lower=2> L;                             // slots in all menus together
  array[L] int<lower=1, upper=R> item;        // the menus, end to end
  array[M + 1] int<lower=1> start;            // where each menu begins
  array[M] int<lower=1> y;                    // the chosen slot within each menu
}
parameters {
  real<lower=0> spread;
  vector[R] value;
}
model {
  spread ~ lognormal(1, 0.75);
  value ~ normal(0, spread);
  for (m in 1:M) {
    y[m] ~ categorical_logit(value[item[start[m]:(start[m + 1] - 1)]]);
  }
}
