using System.Net;
using Fleet.Abstractions;
using Fleet.Abstractions.Access;
using Fleet.Abstractions.Monitoring;
using Fleet.Input;
using Fleet.Programs;
using Fleet.Storage.Monitoring;

namespace Fleet.Dashboard.Application.Monitoring;

/// <param name="Secret">The key of the HMAC signature. Made up unless given.</param>
public sealed record WebhookRequest(string Name, string Url, string? Secret = null);

/// <param name="Secret">Shown this once.</param>
public sealed record NewWebhook(string Name, string Url, string Secret);

/// <param name="Waiting">Notifications that the receiver has not accepted yet.</param>
/// <param name="Failures">Failed deliveries since the last good one.</param>
public sealed record WebhookView(string Name, string Url, long Waiting, int Failures, string? Error);

public sealed class WebhookService(WebhookStore store, FleetClock clock)
{
    private const int LongestUrl = 2048;

    public async Task<Page<WebhookView>> ListAsync(Caller caller, PageRequest page)
    {
        caller.RequireFleetWide(Role.Admin);
        return page.ByName(await store.AllAsync(), entry => entry.Webhook.Name)
            .Select(entry => new WebhookView(
                entry.Webhook.Name,
                entry.Webhook.Url,
                entry.Waiting,
                entry.Webhook.Failures,
                entry.Webhook.Error
            ));
    }

    public async Task<NewWebhook> CreateAsync(Caller caller, Node body)
    {
        caller.RequireFleetWide(Role.Admin);
        var fields = body.FieldsOf<WebhookRequest>();
        var webhook = new Webhook(
            fields.Required("name").Parse(text => Names.Parse("webhook name", text)),
            fields.Required("url").Parse(ParseUrl),
            fields["secret"]?.Parse(LabelRules.Value) is { Length: > 0 } secret ? secret : Secrets.New()
        );
        await store.CreateAsync(webhook, caller.Name, clock.Now);
        return new NewWebhook(webhook.Name, webhook.Url, webhook.Secret);
    }

    public async Task DeleteAsync(Caller caller, string name)
    {
        caller.RequireFleetWide(Role.Admin);
        if (!await store.DeleteAsync(Names.Parse("webhook name", name), caller.Name, clock.Now))
        {
            throw Requests.NotFound("webhook", name);
        }
    }

    internal static string ParseUrl(string text)
    {
        if (
            text.Length > LongestUrl
            || !Uri.TryCreate(text, UriKind.Absolute, out var url)
            || url is not { Scheme: "http" or "https", UserInfo: "" }
        )
        {
            throw new InvalidInputException($"{Choices.Quote(text)} is not an http or https URL without a user name.");
        }

        if (IPAddress.TryParse(url.Host, out var address) && !Webhook.MayCall(address))
        {
            throw new InvalidInputException($"{url.Host} is a link-local address, which webhooks do not call.");
        }

        return url.AbsoluteUri;
    }
}
