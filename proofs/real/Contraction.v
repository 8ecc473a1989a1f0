(** The exact iteration x = G x + c: how errors accumulate in it, and its fixed point. *)

From Bounds Require Export Vectors.

(** The bound of Kellison and others, for k steps that each err by at most [step]. *)
Definition geometric_error (step rho : R) (k : nat) : R := step * sum k (pow rho).

Section Iteration.
Variables (n : nat) (G : matrix) (c : vector).

Definition affine (x : vector) : vector := fun i => dot n (G i) x + c i.
Definition is_fixed (x : vector) : Prop := each i < n, x i = affine x i.
Definition image (w : vector) : vector := fun i => sum n (fun j => Rabs (G i j) * w j).

Lemma affine_within x y w : (each j < n, within (x j) (y j) (w j)) ->
  forall i, within (affine x i) (affine y i) (image w i).
Proof.
  intros near i. unfold within, affine. replace (_ - _) with (dot n (G i) x - dot n (G i) y) by ring.
  apply sum_within. intros j ?. unfold within. rewrite <- Rmult_minus_distr_l.
  apply abs_product_le; [lra | now apply near].
Qed.

Lemma image_scaled r w i : image (fun j => r * w j) i = r * image w i.
Proof. unfold image. rewrite sum_scale. apply sum_ext. intros. ring. Qed.

Theorem geometric_round_off (x : nat -> vector) step rho :
  (each i < n, image (fun _ => 1) i <= rho) ->
  forall k, (each m < k, each i < n, within (affine (x m) i) (x (S m) i) step) ->
  each i < n, within (Nat.iter k affine (x O) i) (x k i) (geometric_error step rho k).
Proof.
  unfold geometric_error. intros rows.
  induction k as [| k IH]; intros steps i inside; [unfold within; cbn; abs_lra |].
  specialize (IH ltac:(auto)). specialize (steps k ltac:(auto) i inside).
  set (before := step * sum k _) in *.
  assert (nonneg : 0 <= before) by (eapply Rle_trans; [apply Rabs_pos | apply (IH i inside)]).
  rewrite <- (Rmult_1_r before) in IH. pose proof (affine_within _ _ _ IH i) as moved.
  rewrite (image_scaled before (fun _ => 1)) in moved.
  pose proof (Rmult_le_compat_l _ _ _ nonneg (rows i inside)).
  replace (sum (S k) (pow rho)) with (1 + rho * sum k (pow rho))
    by (clear; induction k; cbn in *; lra).
  unfold within, before in *. cbn [Nat.iter nat_rect]. fold (Nat.iter k affine (x O)). abs_lra.
Qed.

(** Weights w whose gaps w - |G| w are positive bound the distance to any fixed point. *)
Theorem distance_to_fixed X x w moved gap : is_fixed X ->
  (each i < n, 0 < w i /\ 0 < gap i <= w i - image w i) ->
  (each i < n, within (affine x i) (x i) (moved i)) ->
  each i < n, within (X i) (x i) (largest n (fun j => moved j / gap j) * largest n w).
Proof.
  intros fixed weights near. set (ratio := largest n (fun j => Rabs (X j - x j) / w j)).
  assert (bounded : each j < n, within (X j) (x j) (ratio * w j)).
  { intros j inside. destruct (weights j inside) as [positive _]. unfold within.
    replace (Rabs _) with (Rabs (X j - x j) / w j * w j) by (field; lra).
    apply Rmult_le_compat_r; [lra | now apply (le_largest n (fun j => Rabs (X j - x j) / w j))]. }
  intros i inside. eapply Rle_trans; [now apply bounded |]. apply product_le; split;
    [apply largest_nonneg | | now apply Rlt_le, weights | now apply le_largest].
  destruct (Rle_or_lt ratio 0) as [| positive];
    [eapply Rle_trans; [eassumption | apply largest_nonneg] |].
  destruct (largest_attained _ _ positive) as (j & worst & equal). fold ratio in equal.
  eapply Rle_trans; [| apply (le_largest n _ j worst)].
  destruct (weights j worst) as (? & ? & narrow).
  apply le_quotient; [easy |].
  assert (ratio * w j <= Rabs (X j - x j)) by (rewrite equal; right; field; lra).
  pose proof (affine_within _ _ _ bounded j) as step. rewrite image_scaled, <- fixed in step by easy.
  specialize (near j worst). apply (Rmult_le_compat_l ratio) in narrow; [| lra].
  assert (Rabs (X j - x j) <= ratio * image w j + moved j)
    by (clear - step near; unfold within in *; abs_lra).
  lra.
Qed.

End Iteration.

(** Such weights also show that a fixed point exists: eliminating the last unknown keeps them. *)
Theorem fixed_exists n w : forall G c, (each i < n, 0 < w i /\ image n G w i < w i) ->
  exists X, is_fixed n G c X.
Proof.
  induction n as [| n IH]; intros G c weights; [now exists c |].
  assert (nonneg : forall i, 0 <= image n G w i).
  { intros. apply sum_nonneg. intros.
    apply Rmult_le_pos; [apply Rabs_pos | apply Rlt_le, weights; lia]. }
  assert (split_off : forall i, image (S n) G w i = image n G w i + Rabs (G i n) * w n) by easy.
  destruct (weights n ltac:(lia)) as [? last]. rewrite split_off in last.
  set (pivot := 1 - G n n). assert (room : image n G w n < w n * pivot).
  { pose proof (Rle_abs (G n n)). unfold pivot. nra. }
  assert (0 < pivot) by (specialize (nonneg n); nra).
  destruct (IH (fun i j => G i j + G i n / pivot * G n j) (fun i => c i + G i n / pivot * c n))
    as [X fixed].
  { intros i inside. destruct (weights i ltac:(lia)) as [? row]. split; [easy |].
    rewrite split_off in row.
    apply Rle_lt_trans with (image n G w i + Rabs (G i n) / pivot * image n G w n).
    - unfold image. merge_sums. apply sum_le. intros j ?.
      rewrite <- Rmult_assoc, <- Rmult_plus_distr_r.
      apply Rmult_le_compat_r; [apply Rlt_le, weights; lia |].
      eapply Rle_trans; [apply Rabs_triang |].
      unfold Rdiv. rewrite !Rabs_mult, Rabs_inv, (Rabs_pos_eq pivot); lra.
    - assert (small : image n G w n / pivot <= w n) by (apply quotient_le; lra).
      apply (Rmult_le_compat_l _ _ _ (Rabs_pos (G i n))) in small. lra. }
  exists (fun j => if j =? n then affine n G c X n / pivot else X j). intros i inside.
  unfold affine at 2. unfold dot. cbn [sum].
  rewrite Nat.eqb_refl, (sum_ext n _ (fun j => G i j * X j))
    by (intros j ?; destruct (Nat.eqb_spec j n); [lia | easy]).
  destruct (Nat.eqb_spec i n) as [-> |]; [unfold affine, dot, pivot in *; field; lra |].
  rewrite (fixed i) by lia. unfold affine, dot.
  rewrite (sum_ext n _ (fun j => G i j * X j + G i n / pivot * (G n j * X j))) by (intros; ring).
  rewrite <- sum_plus, <- sum_scale. field. lra.
Qed.
