# Build from the repository's root: docker build -f deploy/Dockerfile -t fleet-silo .
FROM ubuntu:24.04 AS build
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates dotnet-sdk-10.0
COPY . /source
RUN dotnet publish /source/Silo -o /app && dotnet publish /source/Cli -o /app

FROM ubuntu:24.04
RUN apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends aspnetcore-runtime-10.0 ca-certificates curl tzdata \
    && rm -rf /var/lib/apt/lists/* && install -d -o ubuntu /data
COPY --from=build /app /opt/fleet
ENV PATH=/opt/fleet:$PATH
USER ubuntu
VOLUME /data
EXPOSE 5080 5081
ENTRYPOINT ["fleet-silo", "--data", "/data"]
