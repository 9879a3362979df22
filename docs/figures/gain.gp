reset
load "style.gp"
set output "gain.svg"
set multiplot layout 1,2

set logscale y
set xlabel "wave number k of the solution"
set ylabel "error"
set xrange [15:90]
set yrange [1e-7:0.3]
set format y "10^{%T}"
set key below vertical Left reverse maxrows 3 height 0.5
set bmargin 8
set style data lines

file = data."gain.txt"
step(name) = system("awk '$2 == \"".name."\" { getline; getline; print $3 }' '".file."'")
scheme(name, label) = label.": time step × ".step(name)

set title "Finite differences of order 6 on 101 nodes"
plot file index "uniform" ls 1 lw 2 title scheme("uniform", "polynomials, uniform grid"), \
     file index "placed" ls 2 lw 2 title scheme("placed", "polynomials, placed nodes"), \
     file index "placed-fitted" ls 4 lw 2 title scheme("placed-fitted", "F holds k = 60, placed nodes")

set title "DG on 20 elements of 5 nodes"
plot file index "lobatto" ls 1 lw 2 title scheme("lobatto", "polynomials, Lobatto nodes"), \
     file index "elements-fitted" ls 4 lw 2 title scheme("elements-fitted", "F holds k = 60, optimal nodes")
unset multiplot
