// The sums of groups of different sizes, the largest groups first. terms lists the first term of
// every group, then the second of those that have one, and so on; layers counts each of those.
vector ragged_sums(vector terms, array[] int layers, int groups) {
  vector[groups] sums = append_row(head(terms, layers[1]), rep_vector(0, groups - layers[1]));
  for (k in 2:size(layers)) {
    sums[1:layers[k]] += segment(terms, sum(layers[1:(k - 1)]) + 1, layers[k]);
  }
  return sums;
}
