// A softmax is the best of value + Gumbel noise, of variance pi^2 / 6. Here a share rho of that
// variance goes to a standard normal effect, and the result is in units of the noise that is left.
vector with_shared_noise(vector value, vector effect, real rho) {
  return (value + pi() * sqrt(rho / 6) * effect) / sqrt(1 - rho);
}
