# What the figures share. The colours are Okabe and Ito's, which suit colour-blind readers.
set encoding utf8
set terminal svg size 1000,430 dynamic font "sans-serif,14" background "white"
set border 3
set tics nomirror
set grid lc rgb "#dddddd" lt 1 lw 0.5

# Blue is polynomial and orange is fitted to the problem. Filled marks are optimal nodes, open ones equispaced.
set style line 1 lc rgb "#0072B2" lw 1.5 dt 2 pt 4 ps 0.7
set style line 2 lc rgb "#0072B2" lw 1.5 pt 5 ps 0.7
set style line 3 lc rgb "#D55E00" lw 1.5 dt 2 pt 6 ps 0.7
set style line 4 lc rgb "#D55E00" lw 1.5 pt 7 ps 0.7
set style line 5 lc rgb "#009E73" lw 1.5 dt 2 pt 8 ps 0.9
set style line 6 lc rgb "#009E73" lw 1.5 pt 9 ps 0.9
set style line 9 lc rgb "#333333" lw 1
