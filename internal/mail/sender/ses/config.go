package ses

import (
	"errors"
	"fmt"
	"strings"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/httpapi"
)

// Config is an Amazon SES account's settings.
type Config struct {
	Region string `json:"region,omitzero"`
	From   string `json:"from,omitzero"`
	// AccessKeyID and SecretAccessKey may both be empty, to use the AWS SDK's credential chain.
	AccessKeyID      string `json:"access_key_id,omitzero"`
	SecretAccessKey  string `json:"secret_access_key,omitzero"`
	ConfigurationSet string `json:"configuration_set,omitzero"`
	// TopicARN is the SNS topic that carries reports. Without it no report is accepted.
	TopicARN string `json:"topic_arn,omitzero"`
	BaseURL  string `json:"base_url,omitzero"`
}

// Validate names each missing or wrong setting.
func (c Config) Validate() error {
	_, fromErr := sender.ParseFrom("SES_FROM", c.From)
	errs := []error{fromErr, httpapi.CheckBaseURL("SES_BASE_URL", c.BaseURL)}
	// The region becomes part of the only host that SNS certificates are fetched from.
	if c.Region == "" {
		errs = append(errs, errors.New("SES_REGION is missing"))
	} else if !isRegion(c.Region) {
		errs = append(errs, fmt.Errorf("SES_REGION: %q is not a region such as eu-west-1", c.Region))
	}
	if c.AccessKeyID != "" || c.SecretAccessKey != "" {
		errs = append(errs, httpapi.CheckKey("SES_ACCESS_KEY_ID", c.AccessKeyID))
		errs = append(errs, httpapi.CheckKey("SES_SECRET_ACCESS_KEY", c.SecretAccessKey))
	}
	if c.TopicARN != "" && !isTopicIn(c.Region, c.TopicARN) {
		errs = append(errs, fmt.Errorf("SES_TOPIC_ARN: "+
			"%q is not a topic in SES_REGION, such as arn:aws:sns:%s:123456789012:reports", c.TopicARN, c.Region))
	}
	return errors.Join(errs...)
}

func isRegion(name string) bool {
	return strings.Count(name, "-") >= 2 &&
		strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789-") == "" &&
		!strings.HasPrefix(name, "s3")
}

func isTopicIn(region, arn string) bool {
	parts := strings.Split(arn, ":")
	return len(parts) == 6 && parts[0] == "arn" && parts[2] == "sns" && parts[3] == region
}
