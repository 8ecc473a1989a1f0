(** Finite sums, norms and quadratic forms over the reals. Nothing here rounds. *)

From Coq Require Export Reals Lra Lia.
Open Scope R_scope.

(** * Magnitudes *)

Lemma abs_bounds x : - Rabs x <= x <= Rabs x.
Proof. split_Rabs; lra. Qed.

Lemma abs_cases x : Rabs x = x \/ Rabs x = - x.
Proof. split_Rabs; lra. Qed.

(** Linear arithmetic with magnitudes. It splits cases only on those in the goal. *)
Ltac abs_lra :=
  repeat match goal with
  | |- context [Rabs ?x] =>
      pose proof (abs_bounds x); pose proof (abs_cases x); generalize dependent (Rabs x); intros
  | _ : context [Rabs ?x] |- _ => pose proof (abs_bounds x); generalize dependent (Rabs x); intros
  end; lra.

Lemma abs_product_le x y a b : Rabs x <= a -> Rabs y <= b -> Rabs (x * y) <= a * b.
Proof. intros. rewrite Rabs_mult. apply Rmult_le_compat; auto using Rabs_pos. Qed.

Lemma product_le x y a b : 0 <= x <= a -> 0 <= y <= b -> x * y <= a * b.
Proof. intros [] []. now apply Rmult_le_compat. Qed.

Lemma quotient_le a b c : 0 < c -> a <= b * c -> a / c <= b.
Proof.
  intros. apply (Rmult_le_reg_r c); [easy |]. now replace (a / c * c) with a by (field; lra).
Qed.

Lemma le_quotient a b c : 0 < c -> a * c <= b -> a <= b / c.
Proof.
  intros. apply (Rmult_le_reg_r c); [easy |]. now replace (b / c * c) with b by (field; lra).
Qed.

Lemma le_by_difference a b : 0 <= b - a -> a <= b.
Proof. lra. Qed.

(** The exact number lies within the radius of the value. *)
Definition within (exact value radius : R) : Prop := Rabs (exact - value) <= radius.

Lemma within_0 x : within x x 0.
Proof. unfold within. abs_lra. Qed.

Lemma within_trans X x v e d : within X x e -> within x v d -> within X v (d + e).
Proof. unfold within. intros. abs_lra. Qed.

Lemma within_weaken X x e d : within X x e -> e <= d -> within X x d.
Proof. apply Rle_trans. Qed.

Definition unless_zero (x y : R) : R := if Req_EM_T x 0 then 0 else y.

(** * Sums and maxima of the first n entries *)

Definition vector := nat -> R.
Definition matrix := nat -> nat -> R.

Notation "'each' i < n , P" := (forall i : nat, (i < n)%nat -> P)
  (at level 200, i name, n at level 69, right associativity).

Fixpoint sum (n : nat) (x : vector) : R := match n with O => 0 | S k => sum k x + x k end.

Fixpoint largest (n : nat) (x : vector) : R :=
  match n with O => 0 | S k => Rmax (largest k x) (x k) end.

Lemma sum_le n x y : (each i < n, x i <= y i) -> sum n x <= sum n y.
Proof. induction n; intros le; cbn; [lra | apply Rplus_le_compat; auto]. Qed.

Lemma sum_ext n x y : (each i < n, x i = y i) -> sum n x = sum n y.
Proof. induction n; intros same; cbn; [easy | f_equal; auto]. Qed.

Lemma sum_const n c : sum n (fun _ => c) = INR n * c.
Proof. induction n; [cbn | rewrite S_INR; cbn [sum]]; lra. Qed.

Lemma sum_zero n x : (each i < n, x i = 0) -> sum n x = 0.
Proof. intros zero. rewrite (sum_ext _ _ _ zero), sum_const. lra. Qed.

Lemma sum_nonneg n x : (each i < n, 0 <= x i) -> 0 <= sum n x.
Proof. intros. rewrite <- (sum_zero n (fun _ => 0)) by easy. now apply sum_le. Qed.

Lemma sum_plus n x y : sum n x + sum n y = sum n (fun i => x i + y i).
Proof. induction n; cbn; lra. Qed.

Lemma sum_minus n x y : sum n x - sum n y = sum n (fun i => x i - y i).
Proof. induction n; cbn; lra. Qed.

Lemma sum_scale n c x : c * sum n x = sum n (fun i => c * x i).
Proof. induction n; cbn; lra. Qed.

Lemma sum_times n c x : sum n x * c = sum n (fun i => x i * c).
Proof. induction n; cbn; lra. Qed.

Lemma sum_abs_le n x y : (each i < n, Rabs (x i) <= y i) -> Rabs (sum n x) <= sum n y.
Proof.
  induction n; intros le; cbn; [abs_lra |].
  eapply Rle_trans; [apply Rabs_triang | apply Rplus_le_compat; auto].
Qed.

Lemma sum_within n X x e :
  (each i < n, within (X i) (x i) (e i)) -> within (sum n X) (sum n x) (sum n e).
Proof. unfold within. rewrite sum_minus. apply sum_abs_le. Qed.

Lemma sum_swap m n (a : matrix) :
  sum m (fun i => sum n (fun j => a i j)) = sum n (fun j => sum m (fun i => a i j)).
Proof. induction m; cbn; [now rewrite sum_zero | now rewrite IHm, sum_plus]. Qed.

Lemma sum_split n p x : sum (n + p) x = sum n x + sum p (fun j => x (n + j)%nat).
Proof. induction p; [rewrite Nat.add_0_r | rewrite Nat.add_succ_r]; cbn; lra. Qed.

Lemma sum_prefix k n x : (k <= n)%nat -> (each i < n, (k <= i)%nat -> x i = 0) -> sum n x = sum k x.
Proof.
  intros fits zero. replace n with (k + (n - k))%nat by lia.
  rewrite sum_split, (sum_zero (n - k)); [lra | intros; apply zero; lia].
Qed.

Lemma sum_single n i x : (i < n)%nat -> (each j < n, j <> i -> x j = 0) -> sum n x = x i.
Proof.
  intros inside zero. rewrite (sum_prefix (S i)); [| easy | intros; apply zero; lia].
  cbn. rewrite sum_zero; [lra | intros; apply zero; lia].
Qed.

Lemma term_le_sum n x : (each i < n, 0 <= x i) -> each i < n, x i <= sum n x.
Proof.
  induction n; intros nonneg i inside; [lia |]. cbn.
  assert (0 <= sum n x) by auto using sum_nonneg. assert (0 <= x n) by auto.
  destruct (Nat.eq_dec i n) as [-> | earlier]; [lra |].
  assert (x i <= sum n x) by (apply IHn; [auto | lia]). lra.
Qed.

Lemma largest_nonneg n x : 0 <= largest n x.
Proof. induction n; cbn; [lra | eapply Rle_trans; [eassumption | apply Rmax_l]]. Qed.

Lemma le_largest n x : each i < n, x i <= largest n x.
Proof.
  induction n; intros i inside; [lia |]. cbn.
  destruct (Nat.eq_dec i n) as [-> | earlier]; [apply Rmax_r |].
  eapply Rle_trans; [apply IHn; lia | apply Rmax_l].
Qed.

Lemma largest_le n x c : 0 <= c -> (each i < n, x i <= c) -> largest n x <= c.
Proof. induction n; intros; cbn; [| apply Rmax_lub]; auto. Qed.

Lemma largest_attained n x : 0 < largest n x -> exists i, (i < n)%nat /\ largest n x = x i.
Proof.
  induction n; cbn; [lra |]. apply Rmax_case; [| eauto].
  intros (i & inside & equal)%IHn. eauto.
Qed.

(** * The 2-norm *)

Definition dot (n : nat) (x y : vector) : R := sum n (fun j => x j * y j).
Definition norm (n : nat) (x : vector) : R := sqrt (dot n x x).

Lemma squares_nonneg n x : 0 <= dot n x x.
Proof. apply sum_nonneg. intros. apply Rle_0_sqr. Qed.

Lemma squares_abs n x : dot n (fun i => Rabs (x i)) (fun i => Rabs (x i)) = dot n x x.
Proof. apply sum_ext. intros. split_Rabs; lra. Qed.

Lemma squares_le n x e : (each i < n, Rabs (x i) <= e i) -> dot n x x <= dot n e e.
Proof.
  intros le. apply sum_le. intros i inside.
  eapply Rle_trans; [apply Rle_abs | apply abs_product_le; auto].
Qed.

Lemma discriminant a b c :
  0 <= c -> (forall t, 0 <= a + 2 * t * b + t * t * c) -> b <= sqrt a * sqrt c.
Proof.
  intros nonneg parabola. rewrite <- sqrt_mult by (specialize (parabola 0); lra).
  eapply Rle_trans; [apply Rle_abs |]. rewrite <- sqrt_Rsqr_abs. apply sqrt_le_1_alt. unfold Rsqr.
  destruct nonneg as [positive | <-].
  - replace (a * c) with (b * b + c * (a + 2 * (- b / c) * b + - b / c * (- b / c) * c))
      by (field; lra).
    pose proof (Rmult_le_pos c _ (Rlt_le _ _ positive) (parabola (- b / c))). lra.
  - destruct (Req_dec b 0) as [-> | slope]; [lra |]. specialize (parabola (- (a + 1) / (2 * b))).
    replace (2 * (- (a + 1) / (2 * b)) * b) with (- (a + 1)) in parabola by now field. lra.
Qed.

Lemma cauchy_schwarz n x y : dot n x y <= norm n x * norm n y.
Proof.
  apply discriminant; [apply squares_nonneg |]. intros t.
  eapply Rle_trans; [apply (squares_nonneg n (fun i => x i + t * y i)) |].
  unfold dot. rewrite !sum_scale, !sum_plus. apply sum_le. intros. lra.
Qed.

Lemma norm_triangle n x y : norm n x <= norm n y + norm n (fun i => x i - y i).
Proof.
  set (e := fun i => x i - y i). pose proof (cauchy_schwarz n y e). unfold norm in *.
  pose proof (sqrt_sqrt _ (squares_nonneg n y)). pose proof (sqrt_sqrt _ (squares_nonneg n e)).
  rewrite <- sqrt_square by (apply Rplus_le_le_0_compat; apply sqrt_pos). apply sqrt_le_1_alt.
  replace (dot n x x) with (dot n y y + 2 * dot n y e + dot n e e); [lra |].
  unfold dot, e. rewrite sum_scale, !sum_plus. apply sum_ext. intros. ring.
Qed.

(** * Quadratic forms. No matrix need be symmetric. *)

Definition bilinear (n : nat) (P : matrix) (x y : vector) : R :=
  sum n (fun i => sum n (fun j => x i * P i j * y j)).

Definition form (n : nat) (P : matrix) (x : vector) : R := bilinear n P x x.

Definition positive_definite (n : nat) (P : matrix) : Prop :=
  forall x, (exists i, (i < n)%nat /\ x i <> 0) -> 0 < form n P x.

Definition diagonal (d : vector) : matrix := fun i j => if i =? j then d i else 0.

Ltac merge_sums := rewrite ?sum_scale; repeat (rewrite sum_plus || rewrite sum_minus).

(** Reduces a linear relation between forms to one between their terms. *)
Ltac entrywise compare :=
  let i := fresh "i" in
  let j := fresh "j" in
  unfold form, bilinear; merge_sums; apply compare; intros i ?;
  merge_sums; apply compare; intros j ?.

Lemma form_diagonal n d x : form n (diagonal d) x = sum n (fun i => d i * (x i * x i)).
Proof.
  apply sum_ext. intros i inside. unfold diagonal. rewrite (sum_single n i); [| easy |].
  - rewrite Nat.eqb_refl. ring.
  - intros j _ other. destruct (Nat.eqb_spec i j); [lia | ring].
Qed.

Lemma form_product n m (A C : matrix) x :
  form n (fun i j => sum m (fun k => A k i * C k j)) x =
  sum m (fun k => dot n (A k) x * dot n (C k) x).
Proof.
  induction m as [| m IH]; cbn [sum].
  - do 2 (apply sum_zero; intros). ring.
  - rewrite <- IH. unfold dot. rewrite sum_times. unfold form, bilinear. rewrite sum_plus.
    apply sum_ext. intros. rewrite sum_scale, sum_plus. apply sum_ext. intros. ring.
Qed.

Lemma form_within n (A C M : matrix) x : (each i < n, each j < n, within (A i j) (C i j) (M i j)) ->
  within (form n A x) (form n C x) (form n M (fun i => Rabs (x i))).
Proof.
  intros near. apply sum_within. intros i ?. apply sum_within. intros j ?. unfold within in *.
  replace (_ - _) with (x i * (A i j - C i j) * x j) by ring. auto using abs_product_le, Rle_refl.
Qed.

(** Schur's test: the largest row or column sum bounds the 2-norm. *)
Lemma form_le_sums n (M : matrix) c x : (each i < n, each j < n, 0 <= M i j) ->
  (each i < n, sum n (fun j => M i j) <= c /\ sum n (fun j => M j i) <= c) ->
  form n M (fun i => Rabs (x i)) <= c * dot n x x.
Proof.
  intros nonneg sums. rewrite <- squares_abs. set (y := fun i => Rabs (x i)).
  assert (rows : forall N : matrix, (each i < n, sum n (fun j => N i j) <= c) ->
    sum n (fun i => sum n (fun j => N i j * (y i * y i))) <= c * dot n y y).
  { intros N small. unfold dot. rewrite sum_scale. apply sum_le. intros. rewrite <- sum_times.
    apply Rmult_le_compat_r; [apply Rle_0_sqr | auto]. }
  pose proof (rows M (fun i inside => proj1 (sums i inside))) as by_rows.
  pose proof (rows (fun i j => M j i) (fun i inside => proj2 (sums i inside))) as by_columns.
  rewrite sum_swap in by_columns. apply (Rmult_le_reg_l 2); [lra |].
  eapply Rle_trans; [| rewrite double; apply (Rplus_le_compat _ _ _ _ by_rows by_columns)].
  entrywise sum_le.
  assert (0 <= M i j * Rsqr (y i - y j)) by auto using Rmult_le_pos, Rle_0_sqr. unfold Rsqr in *. lra.
Qed.

Lemma definite_nonneg n P x : positive_definite n P -> 0 <= form n P x.
Proof.
  intros definite. destruct (largest_nonneg n (fun i => Rabs (x i))) as [positive | zero].
  - destruct (largest_attained _ _ positive) as (i & inside & equal).
    apply Rlt_le, definite. exists i. split; [easy |]. intros zero.
    rewrite zero, Rabs_R0 in equal. lra.
  - apply sum_nonneg. intros i inside. apply sum_nonneg. intros.
    pose proof (le_largest n (fun i => Rabs (x i)) i inside) as small. rewrite <- zero in small.
    clear zero. replace (x i) with 0 by abs_lra. lra.
Qed.

Lemma form_triangle n P x y : (forall z, 0 <= form n P z) ->
  form n P x <= (sqrt (form n P y) + sqrt (form n P (fun i => x i - y i))) ^ 2.
Proof.
  intros nonneg. set (e := fun i => x i - y i).
  set (cross := bilinear n (fun i j => P i j / 2) y e + bilinear n (fun i j => P i j / 2) e y).
  assert (expand : forall t,
    form n P (fun i => y i + t * e i) = form n P y + 2 * t * cross + t * t * form n P e).
  { intros t. unfold cross. rewrite Rmult_plus_distr_l. entrywise sum_ext. lra. }
  assert (cross <= sqrt (form n P y) * sqrt (form n P e)).
  { apply discriminant; [easy |]. intros t. now rewrite <- expand. }
  replace (form n P x) with (form n P (fun i => y i + 1 * e i))
    by (entrywise sum_ext; unfold e; ring).
  rewrite expand. pose proof (sqrt_sqrt _ (nonneg y)). pose proof (sqrt_sqrt _ (nonneg e)). lra.
Qed.
