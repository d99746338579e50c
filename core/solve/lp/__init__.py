"""Operations as a linear program (LP): presolved, decomposed and kept warm in HiGHS."""
