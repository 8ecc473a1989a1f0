// Sparse CSR: the rows that have entries, as (row, its entries as in CSR).
version 1

def build: [enum -> [snd != 0 ?]] -> enum -> [len(snd) > 0 ?]

def product(rows, x): rows -> [i, row: (i, row -> [j, a: a * x[j]] -> sum)] -> infl(0, m, id)
