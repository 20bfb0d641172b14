# Between walls at one temperature, the difference from it falls by one factor each period. So the
# jump across the period is proportional to that difference, face by face. Solving with one jump and
# taking the next from the result is inverse iteration, which finds the factor in a few steps.
#
# Reads constant/period, constant/jump and a solved T. Writes constant/jump and constant/start.

FNR == 1 { file++ }

file == 1 && $1 == "wall" { wall = $2 }
file == 1 && $1 == "inflow" { inflow = $2 }
file == 1 && $1 == "sense" { sense = $2 }
file == 1 && $1 == "face" {
    faces++
    last[faces] = $2 + 1; first[faces] = $3 + 1; weight[faces] = $4; area[faces] = $5
}

# The first list in each of the other two files.
file > 1 && !read[file] {
    gsub(/[()]/, " & ")
    for (i = 1; i <= NF && !read[file]; i++) {
        if ($i == "List<scalar>") found[file] = 1
        else if (found[file] && $i == "(") inside[file] = 1
        else if (inside[file] && $i == ")") read[file] = 1
        else if (inside[file]) value[file, ++count[file]] = $i
    }
}

END {
    for (i = 1; i <= faces; i++) {
        rise = sense * value[2, i]
        ahead = value[3, first[i]] + rise
        leaving[i] = weight[i] * value[3, last[i]] + (1 - weight[i]) * ahead - wall
        left += area[i] * leaving[i]
        entered += area[i] * (leaving[i] - rise)
    }
    scale = (inflow - wall) / entered

    out = "constant/jump"
    printf "jump nonuniform List<scalar> %d\n(\n", faces > out
    for (i = 1; i <= faces; i++)
        printf "%.14g\n", sense * scale * leaving[i] * (1 - entered / left) > out
    print ");" > out

    out = "constant/start"
    printf "internalField nonuniform List<scalar> %d\n(\n", count[3] > out
    for (i = 1; i <= count[3]; i++) printf "%.14g\n", wall + scale * (value[3, i] - wall) > out
    print ");" > out
}
