#!/bin/sh
# Writes the files of this folder with the NetCDF library's own `ncgen` (Debian's netcdf-bin), and with GMT.
set -e
cd "$(dirname "$0")"
ncgen -k classic -o grid-classic.nc grid.cdl
ncgen -k 64-bit-offset -o grid-offset.nc grid.cdl
ncgen -k netCDF-4 -o grid-4.nc grid.cdl
ncgen -k classic -o pixels.nc pixels.cdl
ncgen -k classic -o records.nc records.cdl
ncgen -k cdf5 -o records-cdf5.nc records.cdl
ncgen -k netCDF-4 -o groups.nc groups.cdl
ncgen -k cdf5 -o grid-cdf5.nc grid.cdl
# ncgen narrows int64 to int when it writes CDF-5 itself.
ncgen -k netCDF-4 -o labels-4.nc labels.cdl
nccopy -k cdf5 labels-4.nc labels.nc
gmt grdmath -R0/2/1/3 -I1/2 Y 10 MUL X ADD = lines.nc --GMT_HISTORY=false
gmt grdedit lines.nc "-D+xx [km]+yy [km]+zheight [m]" -Ggmt3-lines.nc=cf --GMT_HISTORY=false
gmt grdmath -R0/3/0/4 -I1/2 -r Y 10 MUL X ADD = gmt3-pixels.nc=cs+s0.5+o10 --GMT_HISTORY=false
rm labels-4.nc lines.nc
