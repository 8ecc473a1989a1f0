// Entries that are 1 need no product, so only their columns are kept, counted from 1.
def split(row): (
  [j + 1 for j, a in enum(row) if a == 1],
  [(j, a) for j, a in enum(row) if a != 1 && a != 0])

def build: map split

def product(rows, x):
  rows -> [ones, rest: sum([x[j - 1] for j in ones]) + sum([a * x[j] for j, a in rest])]
