//! Schoolbook algorithms modulo any word, by Euclid's steps on whole rows.

type Rows = Vec<Vec<u64>>;

/// `row` less `factor` times `other`.
fn subtract(row: &mut [u64], factor: u64, other: &[u64], n: u64) {
    let minus = u128::from(n - factor % n);
    for (entry, &term) in row.iter_mut().zip(other).filter(|(_, term)| factor != 0 && **term != 0) {
        *entry = ((u128::from(*entry) + minus * u128::from(term)) % u128::from(n)) as u64;
    }
}

/// The Howell form: the Hermite form with n times each unit vector, less the rows that are zero
/// modulo n. `pause` is called between the steps.
pub(crate) fn howell(mut rows: Rows, cols: usize, n: u64, pause: impl Fn()) -> Rows {
    let mut form = Rows::new();
    for col in 0..cols {
        let (mut top, mut pivot) = (vec![0; cols], n);
        for row in &mut rows {
            // The pivot is held apart, since it starts as n.
            let mut entry = std::mem::take(&mut row[col]);
            while entry != 0 {
                pause();
                subtract(row, entry / pivot, &top, n);
                entry %= pivot;
                if entry != 0 {
                    std::mem::swap(row, &mut top);
                    std::mem::swap(&mut entry, &mut pivot);
                }
            }
        }
        if pivot < n {
            top[col] = pivot;
            for above in &mut form {
                let quotient = above[col] / pivot;
                subtract(above, quotient, &top, n);
            }
            form.push(top);
        }
    }
    form
}

/// det(x I - A) from the constant term up, from a similar matrix that is zero under its subdiagonal.
pub(crate) fn charpoly(mut a: Rows, n: u64, pause: impl Fn()) -> Vec<u64> {
    let order = a.len();
    let times = |x: u64, y: u64| (u128::from(x) * u128::from(y) % u128::from(n)) as u64;
    for (col, i) in (0..order).flat_map(|col| (col + 2..order).map(move |i| (col, i))) {
        while a[i][col] != 0 {
            pause();
            if let Some(quotient) = a[i][col].checked_div(a[col + 1][col]) {
                let (above, below) = a.split_at_mut(i);
                subtract(&mut below[0], quotient, &above[col + 1], n);
                for row in &mut a {
                    let other = [row[i]];
                    subtract(&mut row[col + 1..], n - quotient, &other, n);
                }
            }
            if a[i][col] != 0 {
                a.swap(i, col + 1);
                a.iter_mut().for_each(|row| row.swap(i, col + 1));
            }
        }
    }
    let mut leading = vec![vec![1]];
    for k in 0..order {
        pause();
        let (mut next, mut below) = ([&[0], &leading[k][..]].concat(), 1);
        for i in (0..=k).rev() {
            subtract(&mut next, times(a[i][k], below), &leading[i], n);
            below = times(below, a[i][i.saturating_sub(1)]);
        }
        leading.push(next);
    }
    leading.swap_remove(order)
}

/// The determinant of a matrix with this characteristic polynomial.
pub(crate) fn det(charpoly: &[u64], n: u64) -> u64 {
    if charpoly.len() % 2 == 1 { charpoly[0] } else { (n - charpoly[0]) % n }
}
