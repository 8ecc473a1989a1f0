// Register-blocked CSR: for each band of r rows, its non-zero r x c blocks as
// (block column, dense block). A block is zero where it passes the edge of the matrix.
version 1

param r = 4
param c = 4

def has_entry: concat -> [id != 0] -> disj

def build: block(r, c, id) -> [enum -> [has_entry(snd) ?]]

def dense_product(B, x): B -> [sum(id * x)]

def product(bands, x):
  pieces = block(c, x):
  bands -> [[J, B: dense_product(B, pieces[J])] -> vsum(r, id)] -> concat -> take(m, id)
