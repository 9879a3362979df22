//! The C calls as Fortran subroutines, which FORTRAN 77 calls directly and `include/fsbp.f90` wraps.
//! `docs/fortran77.md` is their manual. `I` is the width of INTEGER, and IERR follows the arguments listed.
//! `bindings/generator` writes the module's interface blocks from these signatures.

mod adapters;
mod arguments;
mod handles;

use std::ptr::null_mut;

use libc::{c_int, c_void};

use self::adapters::*;
use self::arguments::*;
use super::constants::FSBP_COL_MAJOR;
use super::csr::CsrArrays;
use super::{
    basis::*, mesh::*, mortar::*, operator::*, options::*, remedy::*, rule::*, sparse::*, status::*, stencil::*,
};

type Input = *const f64;
type Array = *mut f64;
/// An array that the module can leave out.
type ArrayOrNull = *mut f64;
/// One real result.
type RealOut = *mut f64;
/// The caller's parameters, whose address is passed on to a callback.
type Par = *mut c_void;
type BasisHandle<I> = Handle<I, fsbp_basis>;
type OptionsHandle<I> = Handle<I, fsbp_options>;
type OptionsOrDefault<I> = Optional<I, fsbp_options>;
type OperatorHandle<I> = Handle<I, fsbp_operator>;
/// An array of handles.
type Operators<I> = *const I;
type RuleHandle<I> = Handle<I, fsbp_rule>;

in_both_widths! {
    fn fsbp_last_error(text: *mut u8, len: c_int) {
        assign_text(fsbp_last_error(), text, len)
    }
    fn fsbp_last_remedy(key: In<I>, value: RealOut, ierr: Status<I>) {
        ierr.set(fsbp_last_remedy(key.or_unknown(), value))
    }
    fn fsbp_status_name(status: In<I>, text: *mut u8, len: c_int) {
        assign_text(fsbp_status_name(status.or_unknown()), text, len)
    }
    fn fsbp_version(text: *mut u8, len: c_int) {
        assign_text(fsbp_version(), text, len)
    }
}

subroutines! {
    fn fsbp_build(
        dim: In<I>, functions: Option<BasisFn<I>>, par: Par, a: Real, b: Real, options: OptionsOrDefault<I>,
        n: Out<I>, x: Array, w: Array, d: Array, ld: In<I>,
    ) {
        let mut op = null_mut();
        n.set(0);
        checked(fsbp_operator_new(&basis_of(dim, functions, par)?, a, b, options, &mut op))?;
        read_out(&Box::from_raw(op), n, [x, w, d], ld)
    }

    fn fsbp_basis_new(dim: In<I>, functions: Option<BasisFn<I>>, par: Par, out: New<I>) {
        hand_over(basis_of(dim, functions, par), out)
    }
    fn fsbp_basis_new_values(dim: In<I>, functions: Option<ValuesFn<I>>, par: Par, out: New<I>) {
        hand_over(values_of(dim, functions, par), out)
    }
    fn fsbp_basis_new_polynomials(degree: In<I>, out: New<I>) {
        out.make(|out| fsbp_basis_new_polynomials(degree, out))
    }
    fn fsbp_basis_new_trigonometric(harmonics: In<I>, frequency: Real, out: New<I>) {
        out.make(|out| fsbp_basis_new_trigonometric(harmonics, frequency, out))
    }
    fn fsbp_basis_new_exponentials(dim: In<I>, rates: Input, out: New<I>) {
        out.make(|out| fsbp_basis_new_exponentials(dim, rates, out))
    }
    fn fsbp_basis_new_bessel(order: In<I>, wavenumber: Real, out: New<I>) {
        out.make(|out| fsbp_basis_new_bessel(order, wavenumber, out))
    }
    fn fsbp_basis_new_gaussians(dim: In<I>, centres: Input, shape: Real, out: New<I>) {
        out.make(|out| fsbp_basis_new_gaussians(dim, centres, shape, out))
    }
    fn fsbp_basis_new_union(first: BasisHandle<I>, second: BasisHandle<I>, out: New<I>) {
        out.make(|out| fsbp_basis_new_union(first, second, out))
    }
    fn fsbp_basis_dim(basis: BasisHandle<I>, dim: Out<I>) {
        dim.set(fsbp_basis_dim(basis));
        Ok(())
    }
    fn fsbp_basis_tchebyshev_witness(
        basis: BasisHandle<I>, a: Real, b: Real, found: Out<I>, first: Array, second: Array, len: In<I>,
    ) {
        found.set_by(|found| fsbp_basis_tchebyshev_witness(basis, a, b, found, first, second, len))
    }
    fn fsbp_basis_free(basis: Spent<I>) {
        release::<I, fsbp_basis>(basis)
    }

    fn fsbp_options_new(out: New<I>) {
        out.make(|out| fsbp_options_new(out))
    }
    fn fsbp_options_free(options: Spent<I>) {
        release::<I, fsbp_options>(options)
    }

    fn fsbp_operator_new(basis: BasisHandle<I>, a: Real, b: Real, options: OptionsOrDefault<I>, out: New<I>) {
        out.make(|out| fsbp_operator_new(basis, a, b, options, out))
    }
    fn fsbp_operator_new_on_grid(basis: BasisHandle<I>, n: In<I>, x: Input, options: OptionsOrDefault<I>, out: New<I>) {
        out.make(|out| fsbp_operator_new_on_grid(basis, n, x, options, out))
    }
    fn fsbp_operator_new_equispaced(
        basis: BasisHandle<I>, a: Real, b: Real, options: OptionsOrDefault<I>, out: New<I>,
    ) {
        out.make(|out| fsbp_operator_new_equispaced(basis, a, b, options, out))
    }
    fn fsbp_operator_new_with_coefficient(op: OperatorHandle<I>, n: In<I>, c: Input, out: New<I>) {
        out.make(|out| fsbp_operator_new_with_coefficient(op, n, c, out))
    }
    fn fsbp_operator_size(op: OperatorHandle<I>, n: Out<I>) {
        n.set(fsbp_operator_size(op));
        Ok(())
    }
    fn fsbp_operator_nodes(op: OperatorHandle<I>, x: Array, len: In<I>) {
        checked(fsbp_operator_nodes(op, x, len))
    }
    fn fsbp_operator_weights(op: OperatorHandle<I>, w: Array, len: In<I>) {
        checked(fsbp_operator_weights(op, w, len))
    }
    fn fsbp_operator_matrix(op: OperatorHandle<I>, which: In<I>, out: Array, ld: In<I>) {
        checked(fsbp_operator_matrix(op, which, FSBP_COL_MAJOR, out, ld))
    }
    fn fsbp_operator_boundary(op: OperatorHandle<I>, left: Array, right: Array, len: In<I>) {
        checked(fsbp_operator_boundary(op, left, right, len))
    }
    fn fsbp_operator_interpolation(op: OperatorHandle<I>, m: In<I>, points: Input, out: Array, ld: In<I>) {
        checked(fsbp_operator_interpolation(op, m, points, FSBP_COL_MAJOR, out, ld))
    }
    fn fsbp_operator_report(op: OperatorHandle<I>, key: In<I>, value: RealOut) {
        checked(fsbp_operator_report(op, key, value))
    }
    fn fsbp_operator_nonzeros(op: OperatorHandle<I>, which: In<I>, count: Out<I>) {
        count.set_by(|count| fsbp_operator_nonzeros(op, which, count))
    }
    fn fsbp_operator_csr(
        op: OperatorHandle<I>, which: In<I>, index_base: In<I>, row_starts: *mut I, row_starts_len: In<I>,
        columns: *mut I, values: Array, len: In<I>,
    ) {
        Ok(CsrArrays::new((row_starts, row_starts_len), columns, values, len).write(&matrix(op, which)?, index_base)?)
    }
    fn fsbp_operator_interpolation_nonzeros(op: OperatorHandle<I>, m: In<I>, points: Input, count: Out<I>) {
        count.set_by(|count| fsbp_operator_interpolation_nonzeros(op, m, points, count))
    }
    fn fsbp_operator_interpolation_csr(
        op: OperatorHandle<I>, m: In<I>, points: Input, index_base: In<I>, row_starts: *mut I, row_starts_len: In<I>,
        columns: *mut I, values: Array, len: In<I>,
    ) {
        let arrays = CsrArrays::new((row_starts, row_starts_len), columns, values, len);
        Ok(arrays.write(&interpolation(op, m, points)?, index_base)?)
    }
    fn fsbp_operator_bandwidths(op: OperatorHandle<I>, which: In<I>, kl: Out<I>, ku: Out<I>) {
        let mut above = 0;
        kl.set_by(|below| fsbp_operator_bandwidths(op, which, below, &mut above)).map(|()| ku.set(above))
    }
    fn fsbp_operator_band(op: OperatorHandle<I>, which: In<I>, out: Array, ld: In<I>) {
        checked(fsbp_operator_band(op, which, out, ld))
    }
    fn fsbp_operator_stencil_sizes(
        op: OperatorHandle<I>, which: In<I>, half_width: Out<I>, rows: Out<I>, columns: Out<I>,
    ) {
        let (mut deep, mut wide) = (0, 0);
        half_width.set_by(|half_width| fsbp_operator_stencil_sizes(op, which, half_width, &mut deep, &mut wide))?;
        rows.set(deep);
        columns.set(wide);
        Ok(())
    }
    fn fsbp_operator_stencil(op: OperatorHandle<I>, which: In<I>, interior: Array, len: In<I>, weight: RealOut) {
        checked(fsbp_operator_stencil(op, which, interior, len, weight))
    }
    fn fsbp_operator_closures(
        op: OperatorHandle<I>, which: In<I>, left: Array, right: Array, ld: In<I>,
        left_weights: Array, right_weights: Array, len: In<I>,
    ) {
        checked(fsbp_operator_closures(op, which, FSBP_COL_MAJOR, left, right, ld, left_weights, right_weights, len))
    }
    fn fsbp_operator_free(op: Spent<I>) {
        release::<I, fsbp_operator>(op)
    }

    fn fsbp_operator_mortar_size(parent: OperatorHandle<I>, count: In<I>, children: Operators<I>, m: Out<I>) {
        let children = live_children(count, children)?;
        m.set_by(|m| fsbp_operator_mortar_size(parent, count, children.as_ptr(), m))
    }
    fn fsbp_operator_mortar(
        parent: OperatorHandle<I>, count: In<I>, children: Operators<I>,
        up: Array, ld_up: In<I>, down: Array, ld_down: In<I>,
    ) {
        let children = live_children(count, children)?;
        checked(fsbp_operator_mortar(parent, count, children.as_ptr(), FSBP_COL_MAJOR, up, ld_up, down, ld_down))
    }
    fn fsbp_operator_mortar_nonzeros(parent: OperatorHandle<I>, count: In<I>, children: Operators<I>, nonzeros: Out<I>) {
        let children = live_children(count, children)?;
        nonzeros.set_by(|nonzeros| fsbp_operator_mortar_nonzeros(parent, count, children.as_ptr(), nonzeros))
    }
    fn fsbp_operator_mortar_csr(
        parent: OperatorHandle<I>, count: In<I>, children: Operators<I>, index_base: In<I>,
        up_row_starts: *mut I, up_row_starts_len: In<I>, up_columns: *mut I, up_values: Array,
        down_row_starts: *mut I, down_row_starts_len: In<I>, down_columns: *mut I, down_values: Array, len: In<I>,
    ) {
        let up = CsrArrays::new((up_row_starts, up_row_starts_len), up_columns, up_values, len);
        let down = CsrArrays::new((down_row_starts, down_row_starts_len), down_columns, down_values, len);
        Ok(write_mortar(parent, count, live_children(count, children)?.as_ptr(), index_base, [up, down])?)
    }

    fn fsbp_no_progress(_element: *mut I, _elements: *mut I, _par: Par) {
        Ok(())
    }
    fn fsbp_mesh_size(
        basis: BasisHandle<I>, elements: In<I>, edges: Input, options: OptionsOrDefault<I>,
        progress: Option<ProgressFn<I>>, par: Par, n: Out<I>,
    ) {
        n.set_by(|n| {
            with_progress((progress, par), |call, user| fsbp_mesh_size(basis, elements, edges, options, call, user, n))
        })
    }
    fn fsbp_mesh_operators(
        basis: BasisHandle<I>, elements: In<I>, edges: Input, n: In<I>, options: OptionsOrDefault<I>,
        progress: Option<ProgressFn<I>>, par: Par,
        x: Array, w: Array, d: Array, d2: ArrayOrNull, left: Array, right: Array, ld: In<I>,
    ) {
        spread_mesh((elements, n, ld), options, [x, w, d, d2, left, right], |[x, w, d, d2, left, right]| {
            with_progress((progress, par), |call, user| {
                let layout = FSBP_COL_MAJOR;
                fsbp_mesh_operators(basis, elements, edges, n, options, call, user, layout, x, w, d, d2, left, right)
            })
        })
    }

    fn fsbp_rule_new(basis: BasisHandle<I>, a: Real, b: Real, options: OptionsOrDefault<I>, out: New<I>) {
        out.make(|out| fsbp_rule_new(basis, a, b, options, out))
    }
    fn fsbp_rule_size(rule: RuleHandle<I>, n: Out<I>) {
        n.set(fsbp_rule_size(rule));
        Ok(())
    }
    fn fsbp_rule_nodes(rule: RuleHandle<I>, x: Array, len: In<I>) {
        checked(fsbp_rule_nodes(rule, x, len))
    }
    fn fsbp_rule_weights(rule: RuleHandle<I>, w: Array, len: In<I>) {
        checked(fsbp_rule_weights(rule, w, len))
    }
    fn fsbp_rule_report(rule: RuleHandle<I>, key: In<I>, value: RealOut) {
        checked(fsbp_rule_report(rule, key, value))
    }
    fn fsbp_rule_free(rule: Spent<I>) {
        release::<I, fsbp_rule>(rule)
    }
}

forwarded! {
    fn fsbp_options_set_endpoints(options: OptionsHandle<I>, endpoints: In<I>);
    fn fsbp_options_set_tolerance(options: OptionsHandle<I>, tolerance: Real);
    fn fsbp_options_set_size(options: OptionsHandle<I>, n: In<I>);
    fn fsbp_options_set_band(options: OptionsHandle<I>, half_width: In<I>, boundary_block: In<I>);
    fn fsbp_options_set_method(options: OptionsHandle<I>, method: In<I>);
    fn fsbp_options_set_free_part(options: OptionsHandle<I>, free_part: In<I>);
    fn fsbp_options_set_require_constants(options: OptionsHandle<I>, require: In<I>);
    fn fsbp_options_set_second_derivative(options: OptionsHandle<I>, enable: In<I>);
    fn fsbp_options_set_extra_integrands(options: OptionsHandle<I>, basis: Optional<I, fsbp_basis>);
    fn fsbp_options_set_weight_function(options: OptionsHandle<I>, basis: Optional<I, fsbp_basis>);
    fn fsbp_options_set_breakpoints(options: OptionsHandle<I>, count: In<I>, points: Input);
    fn fsbp_options_set_max_spectral_radius(options: OptionsHandle<I>, radius: Real);
    fn fsbp_options_set_symmetric(options: OptionsHandle<I>, enable: In<I>);
    fn fsbp_options_set_test_functions(options: OptionsHandle<I>, basis: Optional<I, fsbp_basis>);
    fn fsbp_options_set_smooth_weights(options: OptionsHandle<I>, enable: In<I>);
    fn fsbp_options_set_wave_spectrum(options: OptionsHandle<I>, count: In<I>, wavenumbers: Input, amplitudes: Input);
    fn fsbp_options_set_min_end_weight(options: OptionsHandle<I>, weight: Real);
    fn fsbp_operator_point_source(op: OperatorHandle<I>, x: Real, out: Array, len: In<I>);
    fn fsbp_operator_point_source_derivative(op: OperatorHandle<I>, x: Real, out: Array, len: In<I>);
}
