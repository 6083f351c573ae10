# LatticeWV with MPI and parallel HDF5. From the root of the checkout:
#
#     docker build -f docker/Dockerfile -t latticewv .
#
# Add --build-arg MPI=mpich for a cluster of the MPICH family.
ARG SDK_IMAGE=mcr.microsoft.com/dotnet/sdk:10.0
ARG BASE_IMAGE=debian:12-slim

FROM ${SDK_IMAGE} AS build
WORKDIR /source
COPY Directory.Build.props .editorconfig ./
COPY src src
COPY examples examples
RUN dotnet publish src/LatticeWV.Cli --configuration Release --disable-build-servers \
    --use-current-runtime --self-contained -p:PublishReadyToRun=true --output /program

FROM ${BASE_IMAGE}
ARG MPI=openmpi
RUN case "$MPI" in openmpi) launcher=openmpi-bin ;; mpich) launcher=mpich ;; *) echo "MPI must be openmpi or mpich" >&2; exit 1 ;; esac \
    && apt-get update \
    && apt-get install --yes --no-install-recommends "$launcher" "libhdf5-$MPI-103-1" libopenblas0 libssl3 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 latticewv \
    && install --directory --owner latticewv /data

# Nothing lives in a home folder, which Apptainer would hide behind the user's own.
COPY --from=build /program /usr/local/lib/latticewv
COPY LICENSE /usr/local/share/latticewv/
COPY examples/*.toml /usr/local/share/latticewv/examples/
RUN ln -s ../lib/latticewv/LatticeWV.Cli /usr/local/bin/latticewv

# A killed process would leave .NET's diagnostic pipes in TMPDIR.
ENV DOTNET_EnableDiagnostics=0
USER latticewv
WORKDIR /data
CMD ["latticewv", "--help"]
