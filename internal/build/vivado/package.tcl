# Packages the core for a NetFPGA project, in the directory of this file.
# Run it with: vivado -mode batch -source THIS_FILE

cd [file dirname [file normalize [info script]]]
set project .package

# NetFPGA-PLUS's settings name the card's FPGA in DEVICE. The default is the SUME's.
set part xc7vx690t-3-ffg1761
if {[info exists ::env(NFPLUS_FOLDER)] && [info exists ::env(DEVICE)]} {
    set part $::env(DEVICE)
}

create_project -name $top -force -dir $project -part $part -ip
read_verilog [list $source]
set_property top $top [current_fileset]
update_compile_order -fileset sources_1

ipx::package_project -root_dir . -vendor NetFPGA -library NetFPGA -taxonomy /NetFPGA/Generic
set core [ipx::current_core]
foreach property {name display_name} {
    set_property $property $top $core
}
set_property version 1.00 $core
set_property description "$top, compiled from Go, in place of output_port_lookup" $core
set_property supported_families {virtex7 Production virtexuplus Production virtexuplushbm Production} $core

foreach stream {s_axis m_axis} {
    ipx::add_bus_parameter FREQ_HZ [ipx::get_bus_interfaces $stream -of_objects $core]
}
ipx::infer_user_parameters $core
ipx::check_integrity $core
ipx::save_core $core

close_project
file delete -force $project
