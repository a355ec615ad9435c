using Fleet.Client.Http;

namespace Fleet.Client;

/// <summary>Tokens for people, scripts and enrolment.</summary>
public sealed class TokensClient
{
    private readonly Transport _transport;

    internal TokensClient(Transport transport) => _transport = transport;

    /// <summary>Gets the name, role and limit of this client's own token.</summary>
    public Task<Caller> WhoAmIAsync(CancellationToken cancellationToken = default) =>
        _transport.SendAsync<Caller>(Call.Get($"whoami"), cancellationToken);

    /// <summary>Lists tokens, by name.</summary>
    public PagedList<Token> ListAsync() => _transport.List<Token>(Call.Get($"tokens"));

    /// <summary>Makes a token.</summary>
    public Task<NewToken> CreateAsync(TokenRequest request, CancellationToken cancellationToken = default) =>
        _transport.SendAsync<NewToken>(Call.Post($"tokens").WithJson(request), cancellationToken);

    /// <summary>Revokes a token, and ends its streams and sessions.</summary>
    public Task RevokeAsync(string name, CancellationToken cancellationToken = default) =>
        _transport.SendAsync(Call.Delete($"tokens/{name}"), cancellationToken);

    /// <summary>Lists enrolment tokens, by name.</summary>
    public PagedList<Enrolment> ListEnrolmentsAsync() => _transport.List<Enrolment>(Call.Get($"enrolments"));

    /// <summary>Makes a token with which new agents register themselves.</summary>
    public Task<NewToken> CreateEnrolmentAsync(
        EnrolmentRequest request,
        CancellationToken cancellationToken = default
    ) => _transport.SendAsync<NewToken>(Call.Post($"enrolments").WithJson(request), cancellationToken);

    /// <summary>Revokes an enrolment token. The agents that it enrolled stay.</summary>
    public Task RevokeEnrolmentAsync(string name, CancellationToken cancellationToken = default) =>
        _transport.SendAsync(Call.Delete($"enrolments/{name}"), cancellationToken);
}
