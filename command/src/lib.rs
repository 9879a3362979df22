use faer::linalg::evd::*; use faer::{Par,diag::DiagMut,dyn_stack::*};
pub fn e(m:&[f64],n:usize)->Vec<f64>{let no=ComputeEigenvectors::No;let mut w=MemBuffer::new(evd_scratch::<f64>(n,no,no,Par::Seq,Default::default()));
let (mut a,mut b)=(vec![0.0;n],vec![0.0;n]);
evd_real(faer::MatRef::from_column_major_slice(m,n,n),DiagMut::from_slice_mut(&mut a),DiagMut::from_slice_mut(&mut b),None,None,Par::Seq,MemStack::new(&mut w),Default::default()).unwrap();a}
