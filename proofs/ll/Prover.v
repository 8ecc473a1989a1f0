(** The tactic that applies the rules. The form of the goal chooses each, so the tactic stops at the
    goals that no rule fits. Nothing here is trusted: Coq checks the proof that comes out. *)

From LL Require Export Rules.

Global Opaque table those index blocks trans sort gather lookup sum sigma disj.

(** * Sizes and indices *)

Ltac know proof :=
  let fact := type of proof in lazymatch goal with _ : fact |- _ => fail | _ => pose proof proof end.

(** What [lia] cannot know of the sizes in [claim]. *)
Ltac know_sizes claim :=
  repeat match claim with
  | context [blocks ?n ?c] =>
    lazymatch goal with _ : n <= blocks n c * c < _ |- _ => fail | _ => idtac end;
    assert (n <= blocks n c * c < n + c) by (apply blocks_cover; lia)
  | context [length (those ?n ?p)] => know (length_those n p)
  end.

Ltac arithmetic :=
  lazymatch goal with
  | |- _ < blocks _ _ => assumption || (apply below_blocks; lia)
  | |- ?claim => assumption || reflexivity || (know_sizes claim; lia)
  end.

(** Writes an index as a block's number and a place in that block. *)
Ltac split_index i r :=
  let q := fresh "q" in let s := fresh "s" in
  let quotient := fresh in let remainder := fresh in
  destruct (divide i r) as (q & s & quotient & remainder & ? & ?); [lia |];
  rewrite ?quotient, ?remainder; clear quotient remainder; subst i;
  try match goal with _ : q * r + s < ?n |- _ => assert (q < blocks n r) by arithmetic end.

(** * Normal forms *)

Ltac reduce := cbv beta iota zeta delta [range empty infl values_at]; cbn [fst snd].

Ltac blank_of T :=
  lazymatch T with
  | nat => constr:(0)
  | bool => constr:(false)
  | scalar => constr:(zero)
  | list ?U => let blank := blank_of U in constr:(empty blank)
  | (?U * ?V)%type => let u := blank_of U in let v := blank_of V in constr:((u, v))
  end.

Ltac simplify := reduce; repeat (simplify_once; reduce)

with simplify_once :=
  match goal with
  | |- context [length (table ?n ?f)] => rewrite (length_table n f)
  | |- context [Nat.min ?n ?n] => rewrite (Nat.min_id n)
  | |- context [combine (table ?n ?f) (table ?k ?g)] => rewrite (zip_tables n k f g)
  | |- context [map ?g (table ?n ?f)] => rewrite (map_table g n f)
  | |- context [?i / ?r] => is_var i; split_index i r
  | |- context [index ?blank (table ?n ?f) ?i] =>
    first [rewrite (index_inside blank n f i) by arithmetic | rewrite (index_table blank n f i)]
  | |- context [filter ?p (table ?n ?f)] => rewrite (filter_table p n f)
  | |- context [filter ?p (map ?f ?l)] => rewrite (filter_map p f l)
  | |- context [map ?g (map ?f ?l)] => rewrite (map_map f g l)
  | |- context [length (map ?f ?l)] => rewrite (map_length f l)
  | |- context [length (?l ++ ?k)] => rewrite (app_length l k)
  | |- context [length (rev ?l)] => rewrite (rev_length l)
  | |- context [length (sort ?l)] => rewrite (length_sort l)
  | |- context [rev (rev ?l)] => rewrite (rev_involutive l)
  | |- context [rev (map ?f ?l)] => rewrite <- (map_rev f l)
  | |- context [combine (map ?f ?l) (map ?g ?l)] => rewrite (zip_maps f g l)
  | |- context [combine (map ?f ?l) ?l] => rewrite (zip_map_left f l)
  | |- context [combine ?l (map ?g ?l)] => rewrite (zip_map_right g l)
  | |- context [combine (map ?f ?l) (map ?g (filter ?p ?l))] =>
    rewrite (zip_prefix f g p l) by prove
  | |- context [trans (table ?m ?f)] =>
    erewrite (trans_tables m _ f) by (intros ? ?; find_normal_form)
  | |- context [@trans ?T (table ?m ?f)] =>
    let blank := blank_of T in
    match f with context [list_max ?sizes] =>
      rewrite (trans_even blank m (list_max sizes) f) by prove
    end
  | |- context [trans (map ?g (trans ?rows))] =>
    erewrite (trans_map _ g (trans rows)) by (intro; find_normal_form)
  | |- context [trans (trans ?rows)] => rewrite (trans_trans rows) by (unfold longest_first; prove)
  | |- context [length (concat (table ?k ?f))] =>
    erewrite (concat_tables k _ f) by (intros ? ?; find_normal_form)
  | |- context [?i + ?k - ?k] => rewrite (Nat.add_sub i k)
  | |- context [Nat.min ?n ?k] => choose_size (Nat.min n k) n k
  | |- context [?n - (?n - ?k)] => choose_size (n - (n - k)) n k
  end

with choose_size size n k :=
  first [replace size with n by arithmetic | replace size with k by arithmetic]

(** For an equation whose right side has holes, which rewriting must not see. *)
with simplify_left :=
  lazymatch goal with |- _ = ?shape =>
    let hidden := fresh in set (hidden := shape); simplify; subst hidden
  end

with find_normal_form :=
  simplify_left;
  lazymatch goal with
  | |- table _ _ = table _ _ => reflexivity
  | |- map _ _ = map _ _ => reflexivity
  end

(** * The search *)

with prove := solve [advance]

(** Never fails, and leaves what it cannot prove. *)
with advance :=
  simplify;
  lazymatch goal with
  | |- True => exact I
  | |- _ /\ _ => split; advance
  | |- every _ _ => let i := fresh "i" in intros i; take_premise; advance
  | |- _ -> _ => take_premise; advance
  | |- forall _, _ => let key := fresh "key" in intros key; advance
  | |- ?claim => tryif first [split_case claim | apply_rule] then advance else compare
  end

with take_premise := lazymatch goal with |- ?premise -> _ => first [split_case premise | learn] end

with split_case term :=
  match term with context [if ?test then _ else _] =>
    lazymatch test with context [if _ then _ else _] => split_case test | _ => case_eq test end
  end

with apply_rule :=
  lazymatch goal with
  | |- ilist _ _ (table _ _) => apply ilist_table
  | |- Forall _ (gather _) => apply Forall_groups
  | |- Forall _ ?l => let rule := Forall_rule l in apply <- rule
  | |- (?i <? ?j) = _ => case_eq (i <? j)
  | |- sorted _ (map _ _) => apply sorted_map
  | |- sorted _ (filter _ _) => apply sorted_filter
  | |- sorted _ (rev _) => apply sorted_rev
  | |- sorted _ (sort _) => apply sorted_sort
  | _ =>
    match goal with
    | |- context [lookup ?absent ?key ?l] =>
      pattern (lookup absent key l); apply (alist_lookup key); unfold alist
    | |- context [sum ?l] => erewrite (vlist_sum l) by value_list
    | |- context [add (sigma ?n ?f) (sigma ?n ?g)] => rewrite (sigma_add n f g)
    | |- context [add ?total (sigma ?n ?f)] => rewrite (sigma_padding total n f) by prove
    end
  end

with value_list :=
  lazymatch goal with
  | |- vlist _ (table _ _) _ => apply vlist_table
  | |- vlist _ (those _ _) _ => apply vlist_those
  | |- vlist _ (map _ _) _ => apply vlist_map; value_list
  | |- vlist _ (filter _ _) _ => apply vlist_filter; value_list
  | |- vlist _ (_ ++ _) _ => apply vlist_app; value_list
  | |- vlist _ (concat _) _ => apply vlist_concat; value_list
  | |- vlist _ (rev _) _ => apply vlist_rev; value_list
  | |- vlist _ (sort _) _ => apply vlist_sort; value_list
  end

with Forall_rule l :=
  lazymatch l with
  | table _ _ => constr:(@Forall_table)
  | those _ _ => constr:(@Forall_those)
  | map _ _ => constr:(@Forall_map)
  | filter _ _ => constr:(@Forall_filter)
  | _ ++ _ => constr:(@Forall_app)
  | concat _ => constr:(@Forall_concat)
  | rev _ => constr:(@Forall_reversed)
  | sort _ => constr:(@Forall_sort)
  | gather _ => constr:(@Forall_gather)
  end

(** Takes in the first premise, or puts simpler ones in its place. *)
with learn :=
  let fact := fresh "fact" in
  let by_rule rule := apply -> rule in fact; revert fact in
  intros fact;
  lazymatch type of fact with
  | False => destruct fact
  | True => clear fact
  | _ /\ _ => let other := fresh in destruct fact as [fact other]; revert fact other
  | negb _ = true => by_rule negb_true_iff
  | negb _ = false => by_rule negb_false_iff
  | (_ =? _) = true => by_rule Nat.eqb_eq
  | (_ =? _) = false => by_rule Nat.eqb_neq
  | (_ <? _) = true => by_rule Nat.ltb_lt
  | (_ <? _) = false => by_rule Nat.ltb_ge
  | equal _ _ = true => apply equal_sound in fact
  | disj _ = false => apply disj_false in fact; revert fact
  | @eq bool _ _ => discriminate fact || clear fact
  | Forall _ ?l => try (let rule := Forall_rule l in by_rule rule)
  | every _ _ => idtac
  | ?claim => know_sizes claim; learn_size fact
  end

with learn_size fact :=
  let claim := type of fact in
  lazymatch claim with
  | ?q < blocks ?n ?c => assert (q * c < n) by (apply below_blocks; lia)
  | blocks ?n ?c <= ?q => assert (~ q * c < n) by (rewrite <- below_blocks; lia)
  | _ => idtac
  end;
  first [
    exfalso; lia
  | lazymatch claim with ?i = ?j => (is_var i; subst i) || (is_var j; subst j) end
  | try match claim with
    | context [length ?l] => generalize (length_zero l ltac:(lia))
    | context [list_sum ?l] => generalize (list_sum_zero l ltac:(lia))
    end ]

(** Opens the sums on the two sides of an equation. *)
with compare :=
  lazymatch goal with
  | |- sigma _ _ = zero => apply sigma_zero; advance
  | |- sigma (blocks ?n ?c) _ = sigma ?n _ => or_single ltac:(apply sigma_blocks; advance)
  | |- sigma ?n _ = sigma ?n _ => or_single ltac:(apply sigma_ext; advance)
  | |- sigma (list_max _) _ = _ => try (read_by_index; advance)
  | |- _ = sigma (list_max _) _ => symmetry; compare
  | |- sigma ?n _ = _ =>
    lazymatch goal with
    | inside : ?i < n |- _ => or_single ltac:(apply (sigma_single n _ i _ inside); advance)
    | _ => try (apply sigma_ext; [arithmetic | advance])
    end
  | |- _ = sigma _ _ => symmetry; compare
  | _ => try conclude
  end

(** Turns a sum over the places of a list into the sum of that list. *)
with read_by_index :=
  etransitivity; [apply sigma_ext; [reflexivity | intros ? ?; simplify_left; reflexivity] |];
  lazymatch goal with |- sigma ?n ?f = ?total =>
    match f with context [index ?blank ?l] =>
      lazymatch eval pattern (index blank l) in f with ?with_reader _ =>
        let term := eval cbv beta in (fun item => with_reader (fun _ => item) 0) in
        transitivity (sum (map term l)); [apply (sigma_index term blank l n); prove |]
      end
    end
  end

(** The sum may instead have one term, at an index that is already named. *)
with or_single otherwise :=
  match goal with
  | inside : ?i < ?n |- sigma ?n _ = _ => apply (sigma_single n _ i _ inside); prove
  | _ => otherwise
  end

(** Ends a proof, if need be with what is known of whole lists at the indices that are named. *)
with conclude :=
  lazymatch goal with
  | |- @eq scalar _ _ => algebra || instantiate_fact
  | _ => arithmetic || bound_by_max || instantiate_fact
  end

with bound_by_max :=
  match goal with inside : ?i < ?n |- context [list_max (table ?n ?f)] =>
    generalize (max_table n f i inside); generalize (list_max (table n f)); prove
  end

with instantiate_fact :=
  lazymatch goal with all : every ?n _ |- _ =>
    match goal with
    | inside : ?i < n |- _ => generalize (all i inside); clear all; prove
    | _ => clear all; instantiate_fact
    end
  end

with algebra :=
  first [ring | match goal with
  | same : zero = _ |- _ => rewrite <- same; clear same; algebra
  | same : @eq scalar _ _ |- _ => rewrite same; clear same; algebra
  end].

Ltac prove_format :=
  intros;
  lazymatch goal with
  | rows : length ?A = ?m, even : Forall _ ?A, size : length ?x = ?n |- _ =>
    let a := fresh "a" in let entries := fresh in
    destruct (matrix_is_table m n A rows even) as [a ->];
    destruct (vector_is_table n x size) as [entries ->];
    clear rows even size; rename entries into x
  end;
  apply ilist_product; reduce;
  change ((?n + ?c - 1) / ?c) with (blocks n c);
  advance.
