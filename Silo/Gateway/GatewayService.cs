using Fleet.Abstractions;
using Fleet.Abstractions.Access;
using Fleet.Abstractions.Agents;
using Fleet.Dashboard.Api;
using Fleet.Dashboard.Application.Access;
using Fleet.Input;
using Fleet.Protocol.V1;
using Fleet.Storage.Agents;
using Grpc.Core;

namespace Fleet.Silo.Gateway;

/// <summary>
/// Where agents dial in. They are no Orleans clients: a token opens one stream for one agent's chips, and nothing else.
/// </summary>
internal sealed class GatewayService(
    Authenticator authenticator,
    AgentStore agents,
    IGrainFactory grains,
    AgentOptions options,
    FleetClock clock,
    IHostApplicationLifetime lifetime
) : AgentGateway.AgentGatewayBase
{
    public override Task Link(
        IAsyncStreamReader<AgentMessage> requestStream,
        IServerStreamWriter<SiloMessage> responseStream,
        ServerCallContext context
    ) =>
        AsRpc(async () =>
        {
            var token = await AuthenticateAsync(CredentialKind.Agent, context);
            using var link = new GatewayLink(token.Name, requestStream, responseStream, grains, options);
            await link.RunAsync(
                context.GetHttpContext().ClientAddress(),
                async () => await authenticator.FindAsync(CredentialKind.Agent, token.Hash) is not null,
                context.CancellationToken,
                lifetime.ApplicationStopping
            );
        });

    public override async Task<EnrolReply> Enrol(EnrolRequest request, ServerCallContext context)
    {
        await AsRpc(async () =>
        {
            var enrolment = await AuthenticateAsync(CredentialKind.Enrolment, context);
            if (request.TokenHash.Length != 64 || !request.TokenHash.All(char.IsAsciiHexDigitLower))
            {
                throw new InvalidInputException("token_hash is not a SHA-256 in lower-case hexadecimal.");
            }

            var hash = request.TokenHash;
            await agents.EnrolAsync(
                enrolment.Hash,
                new Credential(CredentialKind.Agent, Names.Parse("agent name", request.Name), hash, clock.Now)
            );
        });
        return new EnrolReply();
    }

    private static async Task AsRpc(Func<Task> work)
    {
        try
        {
            await work();
        }
        catch (Exception error) when (CodeOf(error) is { } code)
        {
            throw new RpcException(new Status(code, error.Message));
        }
    }

    private static StatusCode? CodeOf(Exception error) =>
        error switch
        {
            InvalidInputException or Google.Protobuf.InvalidProtocolBufferException => StatusCode.InvalidArgument,
            ForbiddenException or NotFoundException => StatusCode.PermissionDenied,
            ConflictException => StatusCode.AlreadyExists,
            BusyException => StatusCode.ResourceExhausted,
            IOException => StatusCode.Unavailable,
            _ => Outages.Includes(error) ? StatusCode.Unavailable : null,
        };

    private async Task<Credential> AuthenticateAsync(CredentialKind kind, ServerCallContext context)
    {
        var http = context.GetHttpContext();
        return (
            http.BearerToken() is { } secret ? await authenticator.CheckAsync(kind, secret, http.ClientAddress()) : null
        )
            ?? throw new RpcException(
                new Status(StatusCode.Unauthenticated, $"the {kind.Word()} token is unknown, expired or revoked")
            );
    }
}
