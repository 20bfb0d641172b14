streams=(@STREAMS@)
regions=-allRegions

# Each stream is a case of its own.
step_flows() {
    for stream in "${streams[@]}"; do bash "$stream/Allrun"; done
}

# The temperatures of all regions, on the finished flows.
step_heat() {
    (cd heat && rm -rf [1-9]* processor* system/stop)
    for stream in "${streams[@]}"; do
        copy "$stream/$(latest "$stream")" "heat/0/$stream" U p phi nut k omega epsilon
    done
    solve heat log.heat chtMultiRegionSimpleFoam
    gather heat
}

# Prepare the next coupling iteration, so that the viscosities follow the temperatures.
step_again() {
    for region in heat/"$(latest heat)"/*/; do
        copy "$region" "heat/0/$(basename "$region")" T
    done
    for stream in "${streams[@]}"; do
        copy "$stream/$(latest "$stream")" "$stream/0" U p phi nut k omega epsilon
        copy "heat/0/$stream" "$stream/0" T
        foam "$stream" log.again changeDictionary -time 0 >/dev/null || fail log.again
        (cd "$stream" && rm -rf finished log.close [1-9]*)
    done
}

step_finish() {
    touch finished
}
