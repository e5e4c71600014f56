// Logs in through sealgate, with a form. Needs only Java 17.
//
//   printf %s "$PASSWORD" | java Login.java BASE_URL USERNAME [PIN]
import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.security.spec.MGF1ParameterSpec;
import java.security.spec.X509EncodedKeySpec;
import java.util.Arrays;
import java.util.Base64;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import javax.crypto.Cipher;
import javax.crypto.KeyGenerator;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.OAEPParameterSpec;
import javax.crypto.spec.PSource;

public final class Login {
    private static final Map<String, String> HASHES =
            Map.of("RSAES_OAEP_SHA_256", "SHA-256", "RSAES_OAEP_SHA_1", "SHA-1");
    private static final Set<String> SEAL_AGAIN = Set.of("E2EE_NONCE_INVALID", "E2EE_DECRYPTION_FAILED");
    private static final HttpClient HTTP = HttpClient.newHttpClient();

    /**
     * Returns the envelope.
     *
     * @param challenge JSON that holds a challenge
     * @param pin base64 of the SHA-256 of the only public key to accept, or null
     */
    static String seal(String challenge, String password, String pin) throws GeneralSecurityException {
        byte[] spki = Base64.getDecoder().decode(member(challenge, "publicKey"));
        if (pin != null && !base64(MessageDigest.getInstance("SHA-256").digest(spki)).equals(pin)) {
            throw new GeneralSecurityException("The challenge's key does not match the pin.");
        }
        var rsaKey = KeyFactory.getInstance("RSA").generatePublic(new X509EncodedKeySpec(spki));
        var generator = KeyGenerator.getInstance("AES");
        generator.init(256);
        var aesKey = generator.generateKey();
        byte[] iv = new byte[12];
        new SecureRandom().nextBytes(iv);

        byte[] plaintext = password.getBytes(UTF_8);
        byte[] padded = Arrays.copyOf(plaintext, (plaintext.length + 63) / 64 * 64);
        Arrays.fill(padded, plaintext.length, padded.length, (byte) 0xFF);

        String nonce = member(challenge, "nonce");
        var aes = Cipher.getInstance("AES/GCM/NoPadding");
        aes.init(Cipher.ENCRYPT_MODE, aesKey, new GCMParameterSpec(128, iv));
        aes.updateAAD(nonce.getBytes(UTF_8));

        // Both hashes are named: "OAEPWithSHA-256AndMGF1Padding" alone would leave MGF1 at SHA-1.
        String hash = HASHES.get(member(challenge, "algorithm"));
        var oaep = new OAEPParameterSpec(hash, "MGF1", new MGF1ParameterSpec(hash), PSource.PSpecified.DEFAULT);
        var rsa = Cipher.getInstance("RSA/ECB/OAEPPadding");
        rsa.init(Cipher.WRAP_MODE, rsaKey, oaep);

        return "{\"password\":\"%s\",\"key\":\"%s\",\"iv\":\"%s\",\"nonce\":\"%s\"}"
                .formatted(base64(aes.doFinal(padded)), base64(rsa.wrap(aesKey)), base64(iv), nonce);
    }

    static HttpResponse<String> login(String baseUrl, String username, String password, String pin) throws Exception {
        var issued = fetch(HttpRequest.newBuilder(URI.create(baseUrl + "/_sealgate/challenge")));
        if (issued.statusCode() != 200) {
            return issued;
        }
        var response = send(baseUrl, username, seal(issued.body(), password, pin));
        String body = response.body();
        boolean again = SEAL_AGAIN.contains(member(body, "code")) && !member(body, "nonce").isEmpty();
        return again ? send(baseUrl, username, seal(body, password, pin)) : response;
    }

    private static HttpResponse<String> send(String baseUrl, String username, String envelope) throws Exception {
        String form =
                "username=" + URLEncoder.encode(username, UTF_8) + "&password=" + URLEncoder.encode(envelope, UTF_8);
        return fetch(HttpRequest.newBuilder(URI.create(baseUrl + "/login"))
                .header("Content-Type", "application/x-www-form-urlencoded")
                .POST(HttpRequest.BodyPublishers.ofString(form)));
    }

    private static HttpResponse<String> fetch(HttpRequest.Builder request) throws Exception {
        return HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
    }

    /** The JDK has no JSON parser. This is enough for sealgate's members, which have no escapes; use your app's own. */
    private static String member(String json, String name) {
        var match = Pattern.compile("\"" + name + "\"\\s*:\\s*\"([\\w+/=-]*)\"").matcher(json);
        return match.find() ? match.group(1) : "";
    }

    private static String base64(byte[] bytes) {
        return Base64.getEncoder().encodeToString(bytes);
    }

    public static void main(String[] args) throws Exception {
        if (args.length < 2) {
            throw new IllegalArgumentException("Usage: java Login.java BASE_URL USERNAME [PIN]");
        }
        String password = new String(System.in.readAllBytes(), UTF_8).replaceFirst("\r?\n\\z", "");
        var response = login(args[0], args[1], password, args.length > 2 ? args[2] : null);
        System.out.println(response.statusCode() + " " + response.body());
        System.exit(response.statusCode() / 100 == 2 ? 0 : 1);
    }
}
