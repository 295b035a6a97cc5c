package ses

import "testing"

// This asks only the checking function, and fetches nothing.
func TestCertificatesComeOnlyFromTheRegionsSNSHost(t *testing.T) {
	s := newSNS(Config{Region: "eu-west-1", BaseURL: "https://ses.example.com"})
	for link, want := range map[string]bool{
		"https://sns.eu-west-1.amazonaws.com/SimpleNotificationService-9c64.pem": true,
		"http://sns.eu-west-1.amazonaws.com/a.pem":                               false,
		"https://sns.us-east-1.amazonaws.com/a.pem":                              false,
		"https://sns.eu-west-1.amazonaws.com.example.com/a.pem":                  false,
		"https://sns.eu-west-1.amazonaws.com@example.com/a.pem":                  false,
		"https://sns.eu-west-1.amazonaws.com:8443/a.pem":                         false,
		"https://sns.eu-west-1.amazonaws.com/?a=.pem":                            false,
		"https://sns.eu-west-1.amazonaws.com/a.txt":                              false,
		"https://ses.example.com/a.pem":                                          false,
		".pem":                                                                   false,
	} {
		if _, got := s.certificatePath(link); got != want {
			t.Errorf("%s: got %v", link, got)
		}
	}
}
