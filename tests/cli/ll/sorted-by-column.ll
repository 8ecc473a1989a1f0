// Coordinates as (column, row, value), sorted by column. Each row searches them all.
def build: trans -> enum -> [j, column: column -> [id != 0 ? (j, #, id)]] -> rev -> concat -> sort

def product(entries, x): range(m) -> [row: entries -> [j, i, a: i == row ? a * x[j]] -> sum]
