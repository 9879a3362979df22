C     The operator for F = span{1, x, exp(x)} on [0, 1], checked on
C     exp(x).
C
C     gfortran first77.f $(pkg-config --cflags --libs fsbp) -o first77
      PROGRAM FIRST
      INCLUDE 'fsbp.fh'
      INTEGER LD, N, I, J, IERR
      PARAMETER (LD = 10)
      DOUBLE PRECISION X(LD), W(LD), D(LD, LD), SLOPE, ERROR
      CHARACTER*200 TEXT
      EXTERNAL SPACE
      CALL FSBP_BUILD(3, SPACE, 1D0, 0D0, 1D0, FSBP_NONE,
     &                N, X, W, D, LD, IERR)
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
      INTEGER M, IERR
      DOUBLE PRECISION X, F(M), DF(M), RATE
      F(1) = 1
      F(2) = X
      F(3) = EXP(RATE * X)
      DF(1) = 0
      DF(2) = 1
      DF(3) = RATE * F(3)
      IERR = 0
      END
