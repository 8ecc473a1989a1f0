// Cache-blocked CSR: for each band of r rows, its non-zero r x c blocks as
// (block column, the block in sparse CSR).
version 1

param r = 64
param c = 64

def sparse_csr: [enum -> [snd != 0 ?]] -> enum -> [len(snd) > 0 ?]

def build: block(r, c, id) -> [[sparse_csr] -> enum -> [len(snd) > 0 ?]]

def block_product(rows, x): rows -> [i, row: (i, row -> [j, a: a * x[j]] -> sum)] -> infl(0, r, id)

def product(bands, x):
  pieces = block(c, x):
  bands -> [[J, B: block_product(B, pieces[J])] -> vsum(r, id)] -> concat -> take(m, id)
