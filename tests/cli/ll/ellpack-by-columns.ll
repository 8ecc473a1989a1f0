// ELLPACK as vector machines store it: slot k of every row, and then slot k + 1.
def pad(width, row): row ++ repeat(width - len(row), (0, 0))

def build(A):
  rows = A -> [enum -> [snd != 0 ?]]:
  width = rows -> [len] -> max:
  rows -> [pad(width, id)] -> trans

def product(slots, x): slots -> [[j, a: a * x[j]]] -> vsum(m, id)
