(** The meaning of LL's primitives, where Coq's library does not have it, and the dense product.
    The theorem about a format is stated with this file alone. *)

From Coq Require Export List Arith NArith Ring.
Export ListNotations.

Class Arithmetic := {
  scalar : Type;
  zero : scalar;
  one : scalar;
  add : scalar -> scalar -> scalar;
  sub : scalar -> scalar -> scalar;
  mul : scalar -> scalar -> scalar;
  opp : scalar -> scalar;
  equal : scalar -> scalar -> bool
}.

(** [equal] may overlook an equality, so every commutative ring has such a test. *)
Class CommutativeRing (R : Arithmetic) : Prop := {
  ring_laws : ring_theory zero one add mul sub opp eq;
  equal_sound : forall a b, equal a b = true -> a = b
}.

Definition sum {R : Arithmetic} (l : list scalar) := fold_right add zero l.

Definition dense_product {R : Arithmetic} (A : list (list scalar)) (x : list scalar) :=
  map (fun row => sum (map (fun p => mul (fst p) (snd p)) (combine row x))) A.

(** The list [f 0; ...; f (n - 1)]. *)
Definition table {T} (n : nat) (f : nat -> T) := map f (seq 0 n).

Definition range n := table n (fun i => i).

(** The empty list, in a form that the rules for tables cover. *)
Definition empty {T} (blank : T) := table 0 (fun _ => blank).

Definition index {T} (blank : T) (l : list T) (i : nat) := nth i l blank.

Definition disj (l : list bool) := existsb (fun b => b) l.

Definition values_at {T} (key : nat) (l : list (nat * T)) :=
  map snd (filter (fun p => fst p =? key) l).

Definition lookup {T} (absent : T) (key : nat) (l : list (nat * T)) := hd absent (values_at key l).

Definition infl {T} (absent : T) (n : nat) (l : list (nat * T)) :=
  table n (fun key => lookup absent key l).

Definition gather {T} (l : list (nat * T)) :=
  map (fun key => (key, values_at key l)) (nodup Nat.eq_dec (map fst l)).

Fixpoint insert {T} (p : nat * T) (l : list (nat * T)) :=
  match l with
  | [] => [p]
  | q :: rest => if fst p <=? fst q then p :: l else q :: insert p rest
  end.

Definition sort {T} (l : list (nat * T)) := fold_right insert [] l.

(** A column ends at the first row that is too short for it. *)
Fixpoint column {T} (j : nat) (rows : list (list T)) :=
  match rows with
  | [] => []
  | row :: rest => match nth_error row j with Some a => a :: column j rest | None => [] end
  end.

Definition trans {T} (rows : list (list T)) :=
  table (length (hd [] rows)) (fun j => column j rows).
