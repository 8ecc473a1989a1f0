// Coordinates: the non-zero entries as (row, column, value), row by row.
version 1

def build: enum -> [i, row: enum(row) -> [j, a: a != 0 ? (i, j, a)]] -> concat

def product(entries, x):
  entries -> [i, j, a: (i, a * x[j])] -> gather -> [i, terms: (i, sum(terms))] -> infl(0, m, id)
