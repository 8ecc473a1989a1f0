// Jagged diagonals: the order of the rows, longest first, and then the diagonals.
// Diagonal d holds entry number d of each row that has one.
version 1

def compress: enum -> [snd != 0 ?]

// Sorting is stable, so rows of one length keep their order.
def longest_first: [(len, #, id)] -> rev -> sort -> rev -> [snd]

def build: [compress] -> longest_first -> ([fst], [snd] -> trans)

def product((order, diagonals), x):
  sums = diagonals -> [[j, a: a * x[j]]] -> trans -> [sum]:
  infl(0, m, zip(order, sums))
