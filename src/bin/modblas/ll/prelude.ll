// The built-in functions that LL can define itself. Runs and proofs both expand them.

def id(a): a
def true: 0 < 1
def false: 0 < 0
def and(a, b): a ? b | false
def or(a, b): a ? true | b
def neq: !eq
def gt(a, b): b < a
def leq(a, b): !(b < a)
def geq(a, b): !(a < b)
def conj: !([neg] -> disj)

def enum: zip(range(len), id)
def unzip: ([fst], [snd])
def distl(a, list): list -> [(a, id)]
def distr(list, a): list -> [(id, a)]
def subseq(list, places): places -> [list[id]]
def repeat(count, a): range(count) -> [a]
def take(count, list): range(count - (count - len(list))) -> [list[id]]
def vsum(size, vectors): range(size) -> [i: vectors -> [id[i]] -> sum]

def block(c, list): range((len(list) + c - 1) / c) -> [J: range(c) -> [j: list[J * c + j]]]
def block_matrix(r, c, rows):
  range((len(rows) + r - 1) / r) -> [I:
    range((len(rows[0]) + c - 1) / c) -> [J:
      range(r) -> [i: row = rows[I * r + i]: range(c) -> [j: row[J * c + j]]]]]
