fn main(){println!("{:?}",fsbp_command::e(&[1.0],1));}
