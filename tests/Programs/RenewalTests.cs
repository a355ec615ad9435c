using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using Fleet.Programs;
using Fleet.Tests.Support;

namespace Fleet.Tests.Programs;

public sealed class RenewalTests : IDisposable
{
    private readonly ScratchFolder _folder = new();
    private readonly int _port = FreePort.Next();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_renewed_certificate_is_taken_up_once_it_is_whole_and_open_connections_stay()
    {
        var old = TestAuthority.Create(_folder, "old");
        var renewed = TestAuthority.Create(_folder, "renewed");
        string[] flags =
        [
            "--data",
            _folder["data"],
            "--urls",
            $"https://127.0.0.1:{_port}",
            "--agent-urls",
            "http://127.0.0.1:0",
            "--silo-port",
            $"{FreePort.Next()}",
            "--gateway-port",
            $"{FreePort.Next()}",
            "--cert",
            old.CertificateFile,
            "--key",
            old.KeyFile,
        ];
        using var silo = new ChildProcess(ChildProcess.Fleet("fleet-silo", flags));
        await silo.SaysAsync("Fleet is serving");
        await using var open = await ConnectAsync();

        File.Copy(renewed.CertificateFile, old.CertificateFile, overwrite: true);
        await silo.SaysAsync("The earlier certificate stays in use");
        await using var meanwhile = await ConnectAsync();
        File.Copy(renewed.KeyFile, old.KeyFile, overwrite: true);
        await silo.SignalAsync("HUP");
        await silo.SaysAsync("renewed certificate");
        await using var later = await ConnectAsync();

        Assert.Equal(
            ("CN=old", "CN=renewed"),
            (meanwhile.RemoteCertificate?.Subject, later.RemoteCertificate?.Subject)
        );
        await open.WriteAsync("HEAD /livez HTTP/1.1\r\nHost: silo\r\n\r\n"u8.ToArray());
        using var answer = new StreamReader(open);
        Assert.Equal("HTTP/1.1 200 OK", await answer.ReadLineAsync());
    }

    private async Task<SslStream> ConnectAsync()
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        await socket.ConnectAsync(IPAddress.Loopback, _port);
        var trust = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
        };
        trust.CustomTrustStore.ImportFromPemFile(_folder["old-ca.pem"]);
        trust.CustomTrustStore.ImportFromPemFile(_folder["renewed-ca.pem"]);
        var tls = new SslStream(new NetworkStream(socket, ownsSocket: true));
        await tls.AuthenticateAsClientAsync(
            new SslClientAuthenticationOptions { TargetHost = "127.0.0.1", CertificateChainPolicy = trust }
        );
        return tls;
    }
}
