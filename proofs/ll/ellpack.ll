// ELLPACK: each row holds its non-zero entries as (column, value), and is padded with (0, 0) to
// the length of the longest. The columns and the values are then two rectangular arrays.
version 1

def compress: enum -> [j, a: a != 0 ?]

def pad(width, row): row ++ repeat(width - len(row), (0, 0))

def build(A):
  rows = A -> [compress]:
  width = rows -> [len] -> max:
  rows -> [pad(width, id) -> unzip] -> unzip

def product((columns, values), x): zip(columns, values) -> [J, V: sum(V * x[J])]
