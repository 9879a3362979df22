C     The operator for F = span{1, x, exp(x)} on [0, 1], checked on
C     exp(x).
C
C     gfortran first77.f $(pkg-config --cflags --libs fsbp) -o first77
      PROGRAM FIRST
      INCLUDE 'fsbp.fh'
C     Every argument has a stated size, and none is a literal, so that
C     flags such as -fdefault-real-8 and -i8 change nothing.
      INTEGER*4 M, OPTS, LD, N, I, J, IERR, SIZES
      REAL*8 RATE, A, B, SLOPE, ERROR
      PARAMETER (M = 3, OPTS = FSBP_NONE, LD = 10)
      PARAMETER (RATE = 1, A = 0, B = 1)
      REAL*8 X(LD), W(LD), D(LD, LD)
C     Stops the compiler under a flag that overrides stated sizes too.
      PARAMETER (SIZES = 1 / MERGE(1, 0,  ! Drop -freal-8-*, -finteger-*
     &           DIGITS(A) .EQ. 53 .AND. DIGITS(N) .EQ. 31))
      CHARACTER*200 TEXT
      EXTERNAL SPACE
      CALL FSBP_BUILD(M, SPACE, RATE, A, B, OPTS, N, X, W, D, LD, IERR)
      IF (IERR .NE. FSBP_OK) THEN
         CALL FSBP_LAST_ERROR(TEXT)
         PRINT *, TEXT
         STOP 1
      END IF
      ERROR = 0
      DO 20 I = 1, N
         SLOPE = 0
         DO 10 J = 1, N
            SLOPE = SLOPE + D(I, J) * EXP(X(J))
   10    CONTINUE
         ERROR = ERROR + ABS(SLOPE - EXP(X(I)))
   20 CONTINUE
      PRINT '(I1, A, 1PE7.1)', N, ' nodes, error ', ERROR
      IF (.NOT. ERROR .LT. 1D-12) STOP 1
      END

C     RATE is the third argument of FSBP_BUILD.
      SUBROUTINE SPACE(X, M, F, DF, RATE, IERR)
      INTEGER*4 M, IERR
      REAL*8 X, F(M), DF(M), RATE
      F(1) = 1
      F(2) = X
      F(3) = EXP(RATE * X)
      DF(1) = 0
      DF(2) = 1
      DF(3) = RATE * F(3)
      IERR = 0
      END
