using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace Fleet.Dashboard.Api;

/// <summary>Documents what <see cref="ApiRequest"/> reads, which the framework cannot see.</summary>
internal static class OpenApiExtensions
{
    private const string Bearer = "bearer";

    public static RouteHandlerBuilder Takes<T>(this RouteHandlerBuilder route) =>
        route.AddOpenApiOperationTransformer(
            async (operation, context, cancellation) =>
                operation.RequestBody = Body(
                    await context.GetOrCreateSchemaAsync(typeof(T), cancellationToken: cancellation),
                    "application/json"
                )
        );

    public static RouteHandlerBuilder TakesFile(this RouteHandlerBuilder route, params string[] mediaTypes) =>
        route.Document(operation =>
            operation.RequestBody = Body(
                new OpenApiSchema { Type = JsonSchemaType.String, Format = "binary" },
                mediaTypes
            )
        );

    public static RouteHandlerBuilder Paged(this RouteHandlerBuilder route) =>
        route
            .WithQuery(
                "limit",
                JsonSchemaType.Integer,
                "The most items on the page: 100 unless given, and at most 1,000"
            )
            .WithQuery("after", JsonSchemaType.String, "The 'next' of the page before");

    public static RouteHandlerBuilder WithQuery(
        this RouteHandlerBuilder route,
        string name,
        JsonSchemaType type,
        string description
    ) =>
        route.Document(operation =>
            (operation.Parameters ??= []).Add(
                new OpenApiParameter
                {
                    Name = name,
                    In = ParameterLocation.Query,
                    Description = description,
                    Schema = new OpenApiSchema { Type = type },
                }
            )
        );

    public static void DescribeFleet(this OpenApiOptions options) =>
        options
            .AddDocumentTransformer(
                (document, _, _) =>
                {
                    document.Info = new OpenApiInfo { Title = "Fleet", Version = "v1" };
                    document.Servers = [];
                    document.AddComponent<IOpenApiSecurityScheme>(
                        Bearer,
                        new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = Bearer }
                    );
                    document.Security =
                    [
                        new OpenApiSecurityRequirement { [new OpenApiSecuritySchemeReference(Bearer, document)] = [] },
                    ];
                    return Task.CompletedTask;
                }
            )
            .AddOperationTransformer(
                (operation, context, _) =>
                {
                    operation.Security = context
                        .Description.ActionDescriptor.EndpointMetadata.OfType<IAllowAnonymous>()
                        .Any()
                        ? []
                        : null;
                    (operation.Responses ??= [])["default"] = new OpenApiResponse
                    {
                        Description = "An RFC 9457 problem whose detail names the cause",
                    };
                    return Task.CompletedTask;
                }
            );

    private static RouteHandlerBuilder Document(this RouteHandlerBuilder route, Action<OpenApiOperation> change) =>
        route.AddOpenApiOperationTransformer(
            (operation, _, _) =>
            {
                change(operation);
                return Task.CompletedTask;
            }
        );

    private static OpenApiRequestBody Body(IOpenApiSchema schema, params string[] mediaTypes) =>
        new()
        {
            Required = true,
            Content = mediaTypes.ToDictionary(type => type, _ => new OpenApiMediaType { Schema = schema }),
        };
}
