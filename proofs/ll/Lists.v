(** Equations that bring lists into normal form, and facts about order and blocks.

    A dense list becomes a [table]. Any other becomes a [map] over a list that only selects and
    orders, such as [those n p]. Lists that are cut from one source then differ only in that map. *)

From Coq Require Export Lia Bool.
From Coq Require Import Permutation.
From LL Require Export Language.

(** * Tables *)

Definition every (n : nat) (P : nat -> Prop) := forall i, i < n -> P i.

(** The indices below [n] that pass [p]. *)
Definition those n p := filter p (range n).

Lemma table_ext {T} n (f g : nat -> T) : every n (fun i => f i = g i) -> table n f = table n g.
Proof. intros same. apply map_ext_in. intros i inside%in_seq. apply same. lia. Qed.

Lemma table_first {T} n (f : nat -> T) : table (S n) f = f 0 :: table n (fun i => f (S i)).
Proof. unfold table. cbn. now rewrite <- seq_shift, map_map. Qed.

Lemma table_split {T} n k (f : nat -> T) :
  table (n + k) f = table n f ++ table k (fun i => f (n + i)).
Proof.
  revert f. induction n as [| n IH]; intros f; [reflexivity |].
  cbn [Nat.add]. now rewrite !table_first, IH.
Qed.

Lemma length_table {T} n (f : nat -> T) : length (table n f) = n.
Proof. unfold table. now rewrite map_length, seq_length. Qed.

Lemma map_table {T U} (g : T -> U) n f : map g (table n f) = table n (fun i => g (f i)).
Proof. apply map_map. Qed.

Lemma index_inside {T} (blank : T) n f i : i < n -> index blank (table n f) i = f i.
Proof.
  intros inside. unfold index. rewrite (nth_indep _ _ (f 0)) by now rewrite length_table.
  unfold table. now rewrite map_nth, seq_nth.
Qed.

Lemma index_table {T} (blank : T) n f i :
  index blank (table n f) i = if i <? n then f i else blank.
Proof.
  destruct (Nat.ltb_spec i n); [now apply index_inside |].
  apply nth_overflow. now rewrite length_table.
Qed.

Lemma table_index {T} (blank : T) l : table (length l) (index blank l) = l.
Proof. induction l as [| a l IH]; [reflexivity |]. cbn [length]. rewrite table_first. now apply f_equal. Qed.

Lemma zip_tables {T U} n k (f : nat -> T) (g : nat -> U) :
  combine (table n f) (table k g) = table (Nat.min n k) (fun i => (f i, g i)).
Proof.
  revert k f g. induction n as [| n IH]; intros [| k] f g; try reflexivity.
  cbn [Nat.min]. rewrite !table_first. cbn [combine]. now rewrite IH.
Qed.

Lemma concat_tables {T} k r (f : nat -> list T) g :
  every k (fun i => f i = table r (g i)) ->
  concat (table k f) = table (k * r) (fun i => g (i / r) (i mod r)).
Proof.
  intros even. rewrite (table_ext _ _ _ even). clear even.
  induction k as [| k IH]; [reflexivity |].
  rewrite Nat.mul_succ_l, <- Nat.add_1_r, !table_split, concat_app, IH. f_equal.
  cbn. rewrite app_nil_r. apply table_ext. intros i inside.
  f_equal; [apply Nat.div_unique with i | apply Nat.mod_unique with k]; lia.
Qed.

Lemma Forall_table {T} (P : T -> Prop) n f : Forall P (table n f) <-> every n (fun i => P (f i)).
Proof.
  unfold table. rewrite Forall_map, Forall_forall.
  split; intros all i inside; apply all; [apply in_seq | apply in_seq in inside]; lia.
Qed.

Lemma max_table n f i : i < n -> f i <= list_max (table n f).
Proof. revert i. apply (Forall_table (fun k => k <= _)), list_max_le, le_n. Qed.

(** * Maps and filters *)

Lemma filter_map {T U} p (f : T -> U) l : filter p (map f l) = map f (filter (fun a => p (f a)) l).
Proof. induction l as [| a l IH]; cbn; [| rewrite IH; destruct (p (f a))]; reflexivity. Qed.

Lemma filter_table {T} p n (f : nat -> T) :
  filter p (table n f) = map f (those n (fun i => p (f i))).
Proof. unfold those, range, table. now rewrite map_id, filter_map. Qed.

Lemma zip_maps {T U V} (f : T -> U) (g : T -> V) l :
  combine (map f l) (map g l) = map (fun a => (f a, g a)) l.
Proof. induction l; cbn; congruence. Qed.

Lemma zip_map_left {T U} (f : T -> U) l : combine (map f l) l = map (fun a => (f a, a)) l.
Proof. induction l; cbn; congruence. Qed.

Lemma zip_map_right {T U} (g : T -> U) l : combine l (map g l) = map (fun a => (a, g a)) l.
Proof. induction l; cbn; congruence. Qed.

Lemma length_those n p : length (those n p) <= n.
Proof.
  rewrite <- (length_table n (fun i => i)) at 2. unfold those, range.
  induction (table n _) as [| a l IH]; cbn; [| destruct (p a); cbn]; lia.
Qed.

(** * Order *)

(** [before] holds between each element and all that follow it. *)
Fixpoint sorted {T} (before : T -> T -> Prop) (l : list T) :=
  match l with [] => True | a :: rest => Forall (before a) rest /\ sorted before rest end.

Lemma sort_permutes {T} (l : list (nat * T)) : Permutation (sort l) l.
Proof.
  induction l as [| p l IH]; cbn; [constructor |]. fold (sort l). rewrite <- IH at 2. clear IH.
  induction (sort l) as [| q s IH]; cbn; [reflexivity |].
  destruct (fst p <=? fst q); [reflexivity |]. rewrite IH. constructor.
Qed.

Lemma length_sort {T} (l : list (nat * T)) : length (sort l) = length l.
Proof. apply Permutation_length, sort_permutes. Qed.

Lemma sort_sorts {T} (l : list (nat * T)) : sorted (fun p q => fst p <= fst q) (sort l).
Proof.
  induction l as [| p l IH]; cbn; [trivial |]. fold (sort l).
  induction (sort l) as [| q s IHs]; cbn; [auto |]. destruct IH as [least rest].
  destruct (Nat.leb_spec (fst p) (fst q)); cbn; repeat split; auto.
  - constructor; [assumption |]. revert least. apply Forall_impl. lia.
  - clear IHs rest. induction least as [| u s]; cbn; [| destruct (fst p <=? fst u)];
      repeat constructor; auto; lia.
Qed.

Lemma sorted_weaken {T} (before weaker : T -> T -> Prop) l :
  (forall a b, In a l -> In b l -> before a b -> weaker a b) -> sorted before l -> sorted weaker l.
Proof.
  induction l as [| a l IH]; cbn; [trivial |]. rewrite !Forall_forall.
  intros implies [first rest]. split; auto 6.
Qed.

Lemma sorted_sort {T} (before : nat * T -> nat * T -> Prop) l :
  Forall (fun p => Forall (fun q => fst p <= fst q -> before p q) l) l -> sorted before (sort l).
Proof.
  intros implies. refine (sorted_weaken _ _ _ _ (sort_sorts l)). intros p q.
  rewrite (sort_permutes l). intros has_p has_q. rewrite Forall_forall in implies.
  exact (proj1 (Forall_forall _ _) (implies p has_p) q has_q).
Qed.

Lemma sorted_map {T U} before (f : T -> U) l :
  sorted (fun a b => before (f a) (f b)) l -> sorted before (map f l).
Proof. induction l; cbn; [| rewrite Forall_map]; tauto. Qed.

Lemma sorted_filter {T} before (p : T -> bool) l : sorted before l -> sorted before (filter p l).
Proof.
  induction l as [| a l IH]; cbn; [trivial |]. intros [first rest].
  destruct (p a); cbn; eauto using incl_Forall, incl_filter.
Qed.

Lemma sorted_rev {T} (before : T -> T -> Prop) l :
  sorted (fun a b => before b a) l -> sorted before (rev l).
Proof.
  induction l as [| a l IH]; cbn; [trivial |]. intros [last%Forall_rev rest%IH]. clear IH.
  induction last as [| b s]; cbn in *; [auto |]. rewrite Forall_app. intuition.
Qed.

Lemma filter_none {T} (p : T -> bool) l : Forall (fun a => p a = false) l -> filter p l = [].
Proof. induction 1 as [| a l fails]; cbn; [| rewrite fails]; trivial. Qed.

(** The filter keeps a prefix, so the zip stays aligned. *)
Lemma zip_prefix {T U V} (f : T -> U) (g : T -> V) p l :
  sorted (fun a b => p a = false -> p b = false) l ->
  combine (map f l) (map g (filter p l)) = map (fun a => (f a, g a)) (filter p l).
Proof.
  induction l as [| a l IH]; [trivial |]. intros [first rest]. cbn [filter].
  destruct (p a); [cbn; now rewrite IH |].
  rewrite filter_none; [trivial |]. revert first. apply Forall_impl. auto.
Qed.

(** * Transposition *)

Lemma column_map {T U} (f : T -> U) j rows : column j (map (map f) rows) = map f (column j rows).
Proof.
  induction rows as [| row rows IH]; cbn; [trivial |].
  rewrite nth_error_map, IH. now destruct (nth_error row j).
Qed.

Lemma trans_map {T U} (f : T -> U) g rows :
  (forall row, g row = map f row) -> trans (map g rows) = map (map f) (trans rows).
Proof.
  intros ->%(fun same => map_ext _ _ same rows). unfold trans. rewrite map_table.
  replace (length (hd [] (map (map f) rows))) with (length (hd [] rows))
    by (destruct rows; cbn; now rewrite ?map_length).
  apply table_ext. intros j _. apply column_map.
Qed.

Lemma trans_even {T} (blank : T) m w (f : nat -> list T) :
  every m (fun i => length (f i) = w) ->
  trans (table m f) = table (if 0 <? m then w else 0) (fun j => table m (fun i => index blank (f i) j)).
Proof.
  intros even. destruct m as [| m]; [reflexivity |]. unfold trans.
  rewrite table_first at 1. cbn [hd Nat.ltb Nat.leb]. rewrite even by lia.
  apply table_ext. intros j inside. rewrite <- (map_table (fun row => index blank row j)).
  apply (Forall_table (fun row => length row = w)) in even.
  induction even as [| row rows wide _ IH]; cbn; [trivial |].
  rewrite (nth_error_nth' row blank), IH by lia. reflexivity.
Qed.

Lemma trans_tables {T} m w (f : nat -> list T) g :
  every m (fun i => f i = table w (g i)) ->
  trans (table m f) = table (if 0 <? m then w else 0) (fun j => table m (fun i => g i j)).
Proof.
  intros even. destruct m as [| m]; [reflexivity |]. rewrite (trans_even (g 0 0) _ w).
  - apply table_ext. intros j in_row. apply table_ext. intros i inside.
    rewrite even by trivial. now apply index_inside.
  - intros i inside. rewrite even by trivial. apply length_table.
Qed.

Definition longest_first {T} := sorted (fun a b : list T => length b <= length a).

Lemma column_beyond {T} j (rows : list (list T)) : length (hd [] rows) <= j -> column j rows = [].
Proof. destruct rows; cbn; [trivial |]. now intros ->%nth_error_None. Qed.

Lemma column_trans {T} k (rows : list (list T)) :
  longest_first rows -> column k (trans rows) = nth k rows [].
Proof.
  assert (shift : forall (row : list T) tails k,
    (forall j, length row <= j -> tails j = []) ->
    let columns := table (length row) (fun j =>
      match nth_error row j with Some a => a :: tails j | None => [] end) in
    column k columns = match k with 0 => row | S k => column k (table (length row) tails) end).
  { clear. induction row as [| a row IH]; intros tails k short; [now destruct k |].
    cbn [length]. cbv zeta. rewrite !table_first. cbn [nth_error column].
    rewrite (IH (fun j => tails (S j))) by (intros; apply short; cbn; lia). now destruct k. }
  assert (wider : forall (rows : list (list T)) k w, length (hd [] rows) <= w ->
    column k (table w (fun j => column j rows)) = column k (trans rows)).
  { clear. intros rows k w (more & -> & _)%Nat.le_exists_sub. unfold trans.
    rewrite Nat.add_comm, table_split. induction (table (length _) _) as [| c cs IH]; cbn.
    - destruct more; [trivial |]. rewrite table_first. cbn. rewrite column_beyond by lia. now destruct k.
    - now rewrite IH. }
  revert k. induction rows as [| row rows IH]; intros k; [now destruct k |]. intros [first rest].
  assert (next : length (hd [] rows) <= length row) by (destruct first; cbn; lia).
  unfold trans. cbn [hd column].
  rewrite (shift row (fun j => column j rows)) by (intros; apply column_beyond; lia).
  destruct k; [trivial |]. rewrite wider by trivial. now apply IH.
Qed.

Lemma trans_trans {T} (rows : list (list T)) :
  longest_first rows -> trans (trans rows) = filter (fun row => 0 <? length row) rows.
Proof.
  intros order. unfold trans at 1.
  rewrite (table_ext _ _ (fun k => nth k rows [])) by (intros k _; now apply column_trans).
  replace (hd [] (trans rows)) with (column 0 rows).
  2: { unfold trans. destruct rows as [| [| a row] rows]; trivial. }
  induction rows as [| [| a row] rows IH]; [trivial | |]; destruct order as [first rest].
  - cbn. symmetry. apply filter_none. revert first. apply Forall_impl. intros [|]; cbn; trivial; lia.
  - cbn [column nth_error length]. rewrite table_first. cbn. f_equal. now apply IH.
Qed.

(** * Blocks *)

(** How many blocks of [c] cover [n]. *)
Definition blocks n c := (n + c - 1) / c.

Lemma blocks_cover n c : 0 < c -> n <= blocks n c * c < n + c.
Proof.
  intros positive. unfold blocks.
  pose proof (Nat.div_mod (n + c - 1) c). pose proof (Nat.mod_upper_bound (n + c - 1) c). lia.
Qed.

Lemma below_blocks n c q : 0 < c -> q < blocks n c <-> q * c < n.
Proof. intros cover%(blocks_cover n). nia. Qed.

Lemma divide i r : 0 < r -> exists q s, i / r = q /\ i mod r = s /\ s < r /\ i = q * r + s.
Proof.
  intros positive. exists (i / r), (i mod r).
  pose proof (Nat.div_mod i r). pose proof (Nat.mod_upper_bound i r). lia.
Qed.
