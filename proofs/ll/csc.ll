// Compressed sparse columns: for each column, its non-zero entries as (row, value).
version 1

def build(A): range(n) -> [j: A -> [id[j]] -> enum -> [snd != 0 ?]]

def product(columns, x):
  zip(columns, x) -> [column, xj: column -> [i, a: (i, a * xj)]] ->
  concat -> gather -> [i, terms: (i, sum(terms))] -> infl(0, m, id)
