// A few menus that are far longer than the rest, if any, so that those need no padding.
int<lower=0> U_long;
int<lower=2> W_long;
array[U_long * W_long] int<lower=1> slots_long;
vector<lower=0>[U_long] shown_long;
