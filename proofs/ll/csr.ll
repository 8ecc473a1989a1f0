// Compressed sparse rows: for each row, its non-zero entries as (column, value).
version 1

def build: [enum -> [j, a: a != 0 ? (j, a)]]

def product(rows, x): rows -> [[j, a: a * x[j]] -> sum]
