repo:
  namespace: libfsbp
  api: v2.0
