# From the checkout's root: docker build -f deploy/Dockerfile -t cbo:0.2.0 .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/Cbo.Node -o /opt/cbo/node && dotnet publish src/Cbo.Seed -o /opt/cbo/seed

# Not a chiseled or Alpine image: those lack ICU, which .NET needs for the cultures that a plug-in may use.
FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /opt/cbo /opt/cbo
RUN install -d -o 1654 -g 1654 /var/lib/cbo
ENV PATH=/opt/cbo/node:/opt/cbo/seed:$PATH

# The base image's user "app", by number so that Kubernetes can tell that it is not root.
USER 1654:1654
WORKDIR /var/lib/cbo
EXPOSE 7100 7180
CMD ["cbo", "node"]
